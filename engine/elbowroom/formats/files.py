"""Problems from a file on this computer."""

from collections.abc import Mapping
from pathlib import Path

from elbowroom.formats import MAX_BYTES, Reading, read
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance


def read_file(path: Path, options: Mapping[str, str | None]) -> Reading:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read(content, path.name, {name: value for name, value in options.items() if value is not None})


def pick_problem(reading: Reading, problem: int | None) -> Instance:
    count = len(reading.instances)
    if problem is not None and not 1 <= problem <= count:
        raise InputError(f"problem must be from 1 to {count}, the number of problems in the file, not {problem}.")
    return reading.instances[(problem or 1) - 1]
