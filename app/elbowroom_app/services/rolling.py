"""A next version whose weeks have moved on: what they now are, and its file with those in the recipe."""

from dataclasses import replace

from elbowroom import formats
from elbowroom.formats.options import Options
from elbowroom.formats.setup.rolling import Rolled, rolled_periods
from elbowroom.model.errors import InputError
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.reading import SETUP, followed_key, for_the_reader
from elbowroom_app.services.records import Upload
from elbowroom_app.services.setup_state import KeptSetup


def rolled_in(given: Upload, instances: InstanceService) -> Rolled | None:
    """Only a recipe that is replayed can be behind its file. A fault in the file is left for its reading to name."""
    earlier = instances.predecessor(followed_key(given))
    if earlier is None or earlier.problem.as_read.periods is None:
        return None
    recipe = instances.record(earlier.run.record.instance_id).reading.get("recipe")
    if not recipe or given.options.get("recipe") != recipe:
        return None
    try:
        options = Options.parse(for_the_reader(given, given.options))
        upload = formats.Upload(given.content, given.filename, recipe)
        return rolled_periods(upload, options, earlier.problem.as_read)
    except InputError:
        return None


def with_new_periods(given: Upload, rolled: Rolled) -> Upload:
    options = given.options | {"recipe": rolled.recipe}
    if SETUP in options:
        options[SETUP] = KeptSetup.parse(options[SETUP]).without_periods().to_text()
    return replace(given, options=options)
