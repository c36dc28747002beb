"""Problems from files on this computer."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from elbowroom.formats import MAX_BYTES, Reading, read
from elbowroom.formats.bundles import File, bundled
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance


def read_files(paths: Sequence[Path], options: Mapping[str, object]) -> Reading:
    """Here the option `mapping` may also be the path of one."""
    if not paths:
        raise InputError("No file was named.")
    given = {name: str(value) for name, value in options.items() if value is not None}
    if not given.get("mapping", "{").lstrip().startswith("{"):
        given["mapping"] = _content(Path(given["mapping"])).decode("utf-8-sig", errors="replace")
    file = bundled([File(path.name, _content(path)) for path in paths])
    return read(file.content, file.name, given)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def pick_problem(reading: Reading, problem: int | None) -> Instance:
    count = len(reading.instances)
    if problem is not None and not 1 <= problem <= count:
        raise InputError(f"problem must be from 1 to {count}, the number of problems in the file, not {problem}.")
    return reading.instances[(problem or 1) - 1]
