"""Going through the set-up steps as a user does."""

from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.setup import material_of, walk


def upload_of(files):
    """`files` are paths, or texts by their names."""
    if isinstance(files, dict):
        return bundled([File(name, text.encode()) for name, text in files.items()])
    return bundled([File(path.name, path.read_bytes()) for path in files])


def material(files, **options):
    upload = upload_of(files)
    return material_of(upload.content, upload.name, options)


def gaps_of(setup):
    return {gap.name: gap for step in setup.steps for gap in step.gaps()}


def open_gaps(setup):
    return [name for name, gap in gaps_of(setup).items() if gap.is_open]


def finish(given, answers):
    """The instance that the steps come to. Each answer must be on offer, and none may be missing."""
    setup = walk(given, answers)
    gaps = gaps_of(setup)
    not_taken = [name for name, text in answers.items() if name not in gaps or gaps[name].value != text]
    assert not not_taken, not_taken
    assert not open_gaps(setup), open_gaps(setup)
    return given.read(setup.options).instances[0]
