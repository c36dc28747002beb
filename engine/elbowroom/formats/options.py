"""The upload options. Each says what the file cannot, or overrides what would be recognised."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from elbowroom.formats.notation import is_unlimited, written
from elbowroom.formats.roles import ABOUT_A_MEASURE, OF_A_PAIR, ROLES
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
    "roles": "The roles of columns, rows and ranges, such as B=size,G=ignore,3=header,Teams!C=minimum.",
    "decimal": "The decimal mark: point or comma.",
    "encoding": "The encoding of a text file, such as cp1250.",
    "value_unit": "The unit of the values, such as EUR.",
    "size_unit": "The unit of sizes and capacities, such as hours.",
    "capacity": "Every agent's capacity where the file has none, such as 3, or North=16,South=14.",
    "minimum": "Every agent's minimum where the file has none, written as capacity is.",
    "needs": "How many agents each job takes where the file does not say, such as 2, or 1-3.",
    "worth": "What words in the cells are worth, such as Keen=2,If needed=1,Cannot=none.",
    "size_factor": "How many of the capacities' units one of the sizes' is, such as 8.",
    "per_unit": "yes if each value is for one unit of the job's size, no if it is for the whole job.",
    "choice_costs": "What a first, second, third choice costs, such as 1,4,9.",
    "last_resort": "What an agent that a job did not choose costs. Left out, it is forbidden.",
    "max_agents": "At most so many agents have jobs.",
    "goals": "The goals in order, such as objective,least.agents.",
    "job_noun": "What to call a job, such as student.",
    "agent_noun": "What to call an agent, such as topic.",
    "value_noun": "What to call a plan's total, such as margin.",
    "mapping": "A saved mapping, as JSON.",
    "recipe": "A recipe, which says with formulas what the tables mean: its JSON, or its file.",
    "confirmed": "The keys of the doubts that you have checked and found right, between commas.",
}
CHOICES = {
    "sense": ("max", "min"),
    "unassigned": ("allow", "forbid", "fewest"),
    "rows": ("jobs", "agents", "pairs"),
    "decimal": ("point", "comma"),
    "per_unit": ("yes", "no"),
}
ONLY_FOR_TABLES = (
    *("capacity", "minimum", "needs", "worth", "size_factor"),
    *("per_unit", "choice_costs", "last_resort", "mapping"),
)
# It has these fields.
OVERRULING_A_RECIPE = ("sense", "value_unit", "size_unit", "job_noun", "agent_noun", "value_noun", "goals")
BESIDE_A_RECIPE = (*OVERRULING_A_RECIPE, "unassigned", "max_agents", "decimal", "encoding", "confirmed")
MAX_UNIT_LENGTH = 30

Roles = tuple[tuple[str, str], ...]  # Each place with its role. The later one wins where they overlap.

_MAX_ROLES = 2000
_MAX_PARTS_OF_AN_AMOUNT = 5
_COLUMN = "[A-Z]{1,4}"
_ROW = "[1-9][0-9]{0,7}"
_PLACE = re.compile(
    rf"(?:(?P<sheet>.+)!)?(?:(?P<columns>{_COLUMN}(?::{_COLUMN})?)|(?P<rows>{_ROW}(?::{_ROW})?)"
    rf"|(?P<cells>{_COLUMN}{_ROW}:{_COLUMN}{_ROW}))",
    re.IGNORECASE | re.ASCII,
)


@dataclass(frozen=True)
class Options:
    sense: Sense | None = None
    unassigned: str = ""
    forbidden: str = ""
    sheet: str = ""
    size_sheet: str = ""
    capacity_sheet: str = ""
    rows: str = ""
    roles: Roles = ()
    decimal: str = ""
    encoding: str = ""
    value_unit: str = ""
    size_unit: str = ""
    capacity: str = ""
    minimum: str = ""
    needs: str = ""
    worth: str = ""
    size_factor: str = ""
    per_unit: str = ""
    choice_costs: str = ""
    last_resort: str = ""
    max_agents: str = ""
    goals: str = ""
    job_noun: str = ""
    agent_noun: str = ""
    value_noun: str = ""
    mapping: str = ""
    recipe: str = ""
    confirmed: str = ""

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
            if name.endswith(("_unit", "_noun")):
                parsed[name] = checked_unit(text, name)
        if "max_agents" in parsed and not re.fullmatch("[1-9][0-9]{0,5}", parsed["max_agents"]):
            raise InputError(f"max_agents must be a whole number from 1, not {quoted(parsed['max_agents'])}.")
        parsed["roles"] = parse_roles(parsed.get("roles", ""))
        return cls(**parsed)


@dataclass(frozen=True)
class Place:
    """Rows and columns of a sheet, from 0. `None` is all of them."""

    sheet: str
    rows: range | None
    columns: range | None

    @classmethod
    def parse(cls, key: str) -> "Place":
        parts = _PLACE.fullmatch(key)
        assert parts is not None
        ends = (parts["columns"] or parts["rows"] or parts["cells"]).upper().split(":")
        cells = [xl_cell_to_rowcol(f"A{end}") if parts["rows"] else _cell(end) for end in ends]
        rows = [row for row, _ in cells]
        columns = [column for _, column in cells]
        return cls(
            parts["sheet"] or "",
            None if parts["columns"] else range(min(rows), max(rows) + 1),
            None if parts["rows"] else range(min(columns), max(columns) + 1),
        )


def _cell(address: str) -> tuple[int, int]:
    """Unlike a workbook, a text table may have four letters of columns."""
    letters = address.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
    return int(address[len(letters) :] or 1) - 1, column


def checked_unit(text: str, name: str) -> str:
    if len(text) > MAX_UNIT_LENGTH or not text.isprintable():
        raise InputError(f"{name} must be one line of at most {MAX_UNIT_LENGTH} characters, not {quoted(text)}.")
    return text.strip()


def option_number(text: str, option: str) -> Decimal:
    form = written(text.strip())
    number = form.number("point") if form else None
    if number is None or abs(number) >= 10**15:
        raise InputError(f"{option} needs a number, not {quoted(text.strip())}.")
    return number


def named_entries(text: str) -> dict[str, str]:
    """ "Keen=2,Yes, please=3". A name may hold commas and =, since its entry ends only at a comma after an =."""
    entries = {}
    for entry in re.findall(r"(?:^|,)([^=]*=[^,]*)", text):
        name, _, value = entry.rpartition("=")
        entries[name.strip(" ,")] = value.strip()
    return entries


class AgentAmounts(NamedTuple):
    """The option `capacity` or `minimum`: "3", "North=16,South=14", or "3,North=5"."""

    usual: str  # For every agent that is not named. May be empty.
    named: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> "AgentAmounts":
        if "=" not in text:
            return cls(text, {})
        text = re.sub(r"((?:^|=) ?[0-9.]+) ?;", r"\1,", text)  # A semicolon after an amount does for a comma.
        parts = text.partition("=")[0].split(",")
        # The longest start that is an amount, since an amount may hold commas too.
        for count in reversed(range(1, min(len(parts), _MAX_PARTS_OF_AN_AMOUNT + 1))):
            usual = ",".join(parts[:count])
            if is_unlimited(usual.strip()) or written(usual.strip()):
                return cls(usual.strip(), named_entries(text[len(usual) + 1 :]))
        return cls("", named_entries(text))

    @property
    def text(self) -> str:
        entries = (f"{name}={amount}" for name, amount in self.named.items())
        return ",".join(filter(None, (self.usual, *entries)))


def parse_roles(text: str) -> Roles:
    roles = []
    parts = list(filter(str.strip, text.split(",")))
    if len(parts) > _MAX_ROLES:
        raise InputError(f"roles has {len(parts):,} entries, which is past the limit of {_MAX_ROLES:,}.")
    for part in parts:
        key, _, role = map(str.strip, part.partition("="))
        if not _PLACE.fullmatch(key) or not is_role(role):
            raise InputError(
                f"roles must pair a column's letter, a row's number or a range with one of {', '.join(ROLES)}, "
                f"as in B=size,7=ignore. {quoted(part)} does not."
            )
        sheet, mark, cells = key.rpartition("!")
        name, colon, rest = role.partition(":")
        roles.append((sheet + mark + cells.upper(), name.lower() + colon + rest))
    return tuple(roles)


def is_role(text: str) -> bool:
    role, colon, rest = text.partition(":")
    if not colon:
        return role.lower() in ROLES
    if role.lower() == "cells":
        return rest.partition(":")[0] in OF_A_PAIR and is_role(rest)
    return role.lower() in ABOUT_A_MEASURE and 0 < len(rest) <= 200 and rest.isprintable()


def roles_text(roles: Roles) -> str:
    return ",".join(f"{key}={role}" for key, role in roles)
