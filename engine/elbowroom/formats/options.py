"""The upload options. Each overrides something that a reader would otherwise recognise for itself."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Sense

UPLOAD_OPTIONS = {
    "sense": "max or min. Left out, the file's headers decide, else max.",
    "unassigned": "allow lets jobs stay out, at value 0. fewest does too, and places as many as possible.",
    "forbidden": "One more spelling of a forbidden pair, such as -1.",
    "sheet": "The sheet that holds the values.",
    "size_sheet": "The sheet that holds the sizes, or none.",
    "capacity_sheet": "The sheet that holds the capacities.",
    "rows": "What the rows of the table are: jobs, agents or pairs.",
    "roles": "The roles of columns and rows, such as B=size,G=ignore,3=header.",
    "decimal": "The decimal mark: point or comma.",
    "encoding": "The encoding of a text file, such as cp1250.",
    "value_unit": "The unit of the values, such as EUR.",
    "size_unit": "The unit of sizes and capacities, such as hours.",
}
CHOICES = {
    "sense": ("max", "min"),
    "unassigned": ("allow", "forbid", "fewest"),
    "rows": ("jobs", "agents", "pairs"),
    "decimal": ("point", "comma"),
}
ROLES = ("header", "job", "agent", "value", "size", "capacity", "ignore")
MAX_UNIT_LENGTH = 30


@dataclass(frozen=True)
class Options:
    sense: Sense | None = None
    unassigned: str = ""
    forbidden: str = ""
    sheet: str = ""
    size_sheet: str = ""
    capacity_sheet: str = ""
    rows: str = ""
    roles: Mapping[str, str] = field(default_factory=dict)
    decimal: str = ""
    encoding: str = ""
    value_unit: str = ""
    size_unit: str = ""

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> "Options":
        parsed: dict[str, Any] = {name: text for name, value in given.items() if (text := str(value).strip())}
        for name, text in parsed.items():
            if name not in UPLOAD_OPTIONS:
                raise InputError(
                    f"{quoted(name)} is not an upload option. The options are {', '.join(UPLOAD_OPTIONS)}."
                )
            if text not in CHOICES.get(name, [text]):
                raise InputError(f"{name} must be {' or '.join(CHOICES[name])}, not {quoted(text)}.")
            if name.endswith("_unit"):
                parsed[name] = checked_unit(text, name)
        parsed["roles"] = parse_roles(parsed.get("roles", ""))
        return cls(**parsed)

    def with_role(self, key: str, role: str) -> str:
        """The value of `roles` that adds this one."""
        return roles_text({**self.roles, key: role})


def checked_unit(text: str, name: str) -> str:
    if len(text) > MAX_UNIT_LENGTH or not text.isprintable():
        raise InputError(f"{name} must be one line of at most {MAX_UNIT_LENGTH} characters, not {quoted(text)}.")
    return text.strip()


def parse_roles(text: str) -> dict[str, str]:
    roles = {}
    for part in filter(str.strip, text.split(",")):
        key, _, role = map(str.strip, part.partition("="))
        if not re.fullmatch(r"[A-Za-z]{1,4}|[1-9][0-9]{0,7}", key) or role.lower() not in ROLES:
            raise InputError(
                f"roles must pair a column's letter or a row's number with one of {', '.join(ROLES)}, "
                f"as in B=size,7=ignore. {quoted(part)} does not."
            )
        roles[key.upper()] = role.lower()
    return roles


def roles_text(roles: Mapping[str, str]) -> str:
    return ",".join(f"{key}={role}" for key, role in roles.items())
