"""Reading problems from files."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import cast

from ..errors import InputError, quoted
from ..instance import Instance, Sense
from .orlib import read_orlib
from .text import decode

MOST_BYTES = 25 * 2**20


@dataclass(frozen=True)
class Reading:
    instances: list[Instance]
    warnings: list[str]


def read(content: bytes, filename: str, options: dict[str, str]) -> Reading:
    if len(content) > MOST_BYTES:
        raise InputError("The file is past the limit of 25 MB.")
    for name, choices in (("sense", ("max", "min")), ("unassigned", ("allow", "forbid"))):
        if options.get(name, choices[0]) not in choices:
            raise InputError(f"{name} must be {' or '.join(choices)}, not {quoted(options[name])}.")
    warnings = [] if "sense" in options else ["The file does not say whether to maximise or minimise: maximising."]
    sense = cast(Sense, options.get("sense", "max"))
    name = PurePath(filename).stem or "Problem"
    optional = options.get("unassigned") == "allow"
    return Reading(read_orlib(decode(content), name, sense, optional, options.get("forbidden")), warnings)
