"""A recipe's JSON, checked field by field."""

import json
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import Any

from elbowroom.formats.formulas.dates import DATE_ORDERS
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.tree import Formula
from elbowroom.formats.options import Place, checked_unit
from elbowroom.formats.recipes.definition import (
    Join,
    JoinKey,
    KeepLatest,
    LimitEntry,
    MeasureEntry,
    Recipe,
    RuleEntry,
    SideEntry,
    TableEntry,
    ValuesOf,
)
from elbowroom.formats.recipes.fields import Fields
from elbowroom.model.columns import MAX_COLUMNS
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.rules import AGENTS, JOBS, MAX_PERIODS, SIZE

FORMAT = "elbowroom-recipe"
VERSION = "1"
MAX_RECIPE_LENGTH = 200_000
MAX_JOINS = 20

_FIELDS = (
    *("format", "version", "sense", "value_unit", "size_unit", "dates", "tables", "jobs", "agents", "periods"),
    *("value", "allowed", "size", "capacity", "needs", "optional", "current", "opening_cost"),
    *("measures", "limits", "rules", "goals", "value_noun"),
)
_SOURCES = ("sheet", "rows", "values_of")
_TABLE_FIELDS = ("header", "range", "transpose", "where", "keep_latest", "columns", "replace", *_SOURCES)
_SIDE_FIELDS = ("table", "name", "noun", "copies", "join", "for_each", "namesakes")
_LIMIT_FIELDS = ("name", "measure", "jobs", "agents", "each", "at_least", "at_most", "if_used", "hard")
_RULE_KINDS = ("apart", "together", "with", "not_with", "fixed", "no_overlap")
_BUILT_IN_MEASURES = (SIZE, JOBS, AGENTS)

_SAYS_IT_IS_A_RECIPE = re.compile(rf"""(?<!\\)["'“]?format["'”]?\s*:\s*["'“]{FORMAT}""")
_COLUMN = "[A-Z]{1,3}"
_ROW = "[1-9][0-9]{0,7}"
_RANGE = re.compile(f"{_COLUMN}{_ROW}:{_COLUMN}{_ROW}|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}")
_OPEN_RANGE = re.compile(f"{_COLUMN}{_ROW}:{_COLUMN}")  # A3:F, to the last row
_BEYOND_ANY_ROW = "99999999"
_MAX_GOALS_LENGTH = 2_000
_MAX_HEADER_ROWS = 10


def is_recipe(text: str) -> bool:
    """Broken JSON that was meant as one counts too, so that its message is a recipe's."""
    if FORMAT not in text[:MAX_RECIPE_LENGTH] or not text.lstrip("\ufeff \t\r\n").startswith("{"):
        return False
    try:
        return _json(text).get("format") == FORMAT
    except InputError:
        return _SAYS_IT_IS_A_RECIPE.search(text, 0, MAX_RECIPE_LENGTH) is not None


def parse_recipe(text: str) -> Recipe:
    content = _json(text)
    _check_format(content)
    formulas: list[Formula] = []
    fields = Fields(content, "", _FIELDS, formulas)
    sense = fields.choice("sense", ("max", "min"))
    if not sense:
        raise fields.error('sense is missing. Say "max" if a higher value is better, or "min" if a lower one is.')
    fields.require("jobs", "agents")
    measures = [_measure(name, entry) for name, entry in fields.named_objects("measures", ("size", "unit")).items()]
    needs = fields.formulas("needs")
    if len(needs) > 2:
        raise fields.error("give one formula, or a list of the least and the most.", "needs")
    return Recipe(
        sense="max" if sense == "max" else "min",
        value_noun=_unit(fields, "value_noun"),
        value_unit=_unit(fields, "value_unit"),
        size_unit=_unit(fields, "size_unit"),
        date_order=fields.choice("dates", DATE_ORDERS),
        tables=_tables(fields),
        jobs=_side(fields.object("jobs", _SIDE_FIELDS)),
        agents=_side(fields.object("agents", _SIDE_FIELDS)),
        periods=_periods(fields),
        value=fields.formula_or("value", "0"),
        allowed=fields.formulas("allowed"),
        size=fields.formula_or("size", "1"),
        capacity=fields.formula("capacity"),
        needs=needs,
        optional=fields.formula("optional"),
        current=fields.formula("current"),
        opening_cost=fields.formula("opening_cost"),
        measures=measures,
        limits=_limits(fields, [*_BUILT_IN_MEASURES, *(measure.name for measure in measures)]),
        rules=[_rule(entry) for entry in fields.objects("rules", (*_RULE_KINDS, "each", "name"))],
        goals=_goals(fields),
        formulas=formulas,
    )


def _json(text: str) -> Any:
    if len(text) > MAX_RECIPE_LENGTH:
        raise InputError(f"The recipe's {len(text):,} characters are past the limit of {MAX_RECIPE_LENGTH:,}.")
    try:
        content = json.loads(
            text.removeprefix("\ufeff"), parse_float=Decimal, parse_int=Decimal, object_pairs_hook=_without_repeats
        )
        json.dumps(content, default=str, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        where = f"line {error.lineno:,}, column {error.colno:,}"
        hint = 'Within a formula, a quote is written \\".'
        raise InputError(f"The recipe is not valid JSON: {error.msg.lower()} at {where}. {hint}") from None
    except (RecursionError, ArithmeticError, UnicodeEncodeError):
        raise InputError("The recipe is nested too deeply, or holds a broken number or character.") from None
    return content


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON would let the last one win, and a list of limits be lost."""
    for name, times in Counter(name for name, _ in entries).items():
        if times > 1:
            raise InputError(f"The recipe has the field {quoted(name)} twice in one object.")
    return dict(entries)


def _check_format(content: Any) -> None:
    """Before its fields, which another format or version may have more of."""
    if not isinstance(content, dict):
        raise InputError("A recipe is a JSON object, which starts with {.")
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(f"A recipe's format is {quoted(FORMAT)}, and this one's is {quoted(content['format'])}.")
    if str(content.get("version", VERSION)) not in (VERSION, f"{VERSION}.0"):
        raise InputError(f"The recipe has version {quoted(content['version'])}. This Elbowroom reads {VERSION}.")


def _unit(fields: Fields, name: str) -> str:
    return checked_unit(fields.text(name), f"The recipe's {fields.place_of(name)}")


def _goals(fields: Fields) -> str:
    goals = ",".join(fields.headings("goals")) if fields.given.get("goals") else ""
    if len(goals) > _MAX_GOALS_LENGTH:
        raise fields.error(f"this is past the limit of {_MAX_GOALS_LENGTH:,} characters.", "goals")
    return goals


def _periods(fields: Fields) -> list[str]:
    periods = fields.headings("periods", MAX_PERIODS)
    for name, times in Counter(period.casefold() for period in periods).items():
        if times > 1:
            raise fields.error(f"{quoted(name)} is there {times} times.", "periods")
    return periods


def _tables(fields: Fields) -> dict[str, TableEntry]:
    return {name: _table(entry) for name, entry in fields.named_objects("tables", _TABLE_FIELDS).items()}


def _table(fields: Fields) -> TableEntry:
    sources = [name for name in _SOURCES if name in fields.given]
    if len(sources) > 1:
        raise fields.error(f"a table has at most one of {', '.join(_SOURCES)}.")
    fields.require(*sources)
    return TableEntry(
        place=fields.place,
        header=_header(fields),
        range=_range(fields),
        transpose=fields.flag("transpose"),
        where=fields.formulas("where"),
        keep_latest=_keep_latest(fields),
        columns=fields.headings("columns", MAX_COLUMNS),
        replace=fields.spellings("replace"),
        sheet=fields.text("sheet"),
        rows=fields.rows("rows"),
        values_of=_values_of(fields),
    )


def _keep_latest(fields: Fields) -> KeepLatest | None:
    if "keep_latest" not in fields.given:
        return None
    latest = fields.object("keep_latest", ("of", "by"))
    latest.require("of")
    by = latest.headings("by")
    if len(by) > 1:
        raise latest.error("give one heading.", "by")
    return KeepLatest(latest.headings("of"), "".join(by))


def _values_of(fields: Fields) -> ValuesOf | None:
    if "values_of" not in fields.given:
        return None
    values = fields.object("values_of", ("table", "columns", "split"))
    values.require("table", "columns")
    columns = values.headings("columns", MAX_COLUMNS)
    return ValuesOf(values.place, values.text("table"), columns, values.separator("split"))


def _header(fields: Fields) -> int | tuple[int, ...] | None:
    texts = [str(item) for _, item in fields.items("header", _MAX_HEADER_ROWS)]
    for text in texts:
        if not re.fullmatch("[0-9]{1,7}", text):
            raise fields.error(f"this must be the number of the headings' row, or 0, not {quoted(text)}.", "header")
    rows = sorted(set(map(int, texts)))
    if len(rows) < 2:
        return rows[0] if rows else None
    if 0 in rows:
        raise fields.error("rows count from 1, and 0 stands alone for no headings.", "header")
    return tuple(rows)


def _range(fields: Fields) -> Place | None:
    text = fields.text("range").upper().replace("$", "").replace(" ", "")
    if not text:
        return None
    if _OPEN_RANGE.fullmatch(text):
        text += _BEYOND_ANY_ROW
    if not _RANGE.fullmatch(text):
        raise fields.error(f"{quoted(fields.text('range'))} is no range, such as B3:F40, B3:F or B:F.", "range")
    return Place.parse(text)


def _side(fields: Fields) -> SideEntry:
    fields.require("table")
    fields.items("join", MAX_JOINS)
    return SideEntry(
        place=fields.place,
        table=fields.text("table"),
        name=fields.formula("name"),
        noun=_unit(fields, "noun"),
        copies=fields.formula("copies"),
        joins=[_join(entry) for entry in fields.objects("join", ("table", "on", "and_on"))],
        for_each=fields.text("for_each"),
        namesakes=fields.flag("namesakes"),
    )


def _join(fields: Fields) -> Join:
    fields.require("table", "on")
    keys = []
    for name in ("on", "and_on"):
        headings = fields.headings(name)
        if len(headings) > 2:
            raise fields.error("give one heading, or a pair: this table's and the joined table's.", name)
        if headings:
            keys.append(JoinKey(f"{fields.place}.{name}", headings[0], headings[-1]))
    return Join(fields.place, fields.text("table"), keys)


def _measure(name: str, fields: Fields) -> MeasureEntry:
    if not name or name.casefold() in _BUILT_IN_MEASURES:
        raise fields.error(f"a further measure cannot be called {quoted(name)}. Give it another name.")
    fields.require("size")
    return MeasureEntry(name, _unit(fields, "unit"), fields.formula_or("size", ""))


def _limits(fields: Fields, measures: list[str]) -> list[LimitEntry]:
    """Each has a name of its own. One that is made up quotes no column, since guests see it."""
    entries = [_limit(entry, measures) for entry in fields.objects("limits", _LIMIT_FIELDS)]
    places: dict[str, str] = {}
    for entry in entries:
        if entry.name and places.setdefault(entry.name, entry.place) != entry.place:
            raise fields.error(f"{places[entry.name]} is called {quoted(entry.name)} too.", entry.place)
    for index, entry in enumerate(entries):
        if not entry.name:
            name = next(name for number in count(index + 1) if (name := f"Limit {number}") not in places)
            places[name] = entry.place
            entries[index] = replace(entry, name=name)
    return entries


def _limit(fields: Fields, measures: list[str]) -> LimitEntry:
    wanted = fields.text("measure") or SIZE
    alike = [name for name in measures if name.casefold() == wanted.casefold()]
    if wanted not in measures and len(alike) != 1:
        raise fields.error(f"there is no measure {quoted(wanted)}.{nearest_hint(wanted, measures)}", "measure")
    if not fields.given.keys() & {"at_least", "at_most"}:
        raise fields.error("a limit needs at_least or at_most.")
    if fields.flag("if_used") and "at_least" not in fields.given:
        raise fields.error("if_used waives a minimum, so it needs at_least.")
    return LimitEntry(
        place=fields.place,
        name=fields.text("name"),
        measure=wanted if wanted in measures else alike[0],
        conditions=[*fields.formulas("jobs"), *fields.formulas("agents")],
        each=fields.formulas("each"),
        at_least=fields.formula("at_least"),
        at_most=fields.formula("at_most"),
        if_used=fields.flag("if_used"),
        hard=fields.flag("hard"),
    )


def _rule(fields: Fields) -> RuleEntry:
    kinds = [kind for kind in _RULE_KINDS if kind in fields.given]
    if len(kinds) != 1:
        raise fields.error(f"a rule has exactly one of {', '.join(_RULE_KINDS)}.")
    kind = kinds[0]
    fields.require(kind)
    formulas = fields.formulas(kind)
    if kind == "no_overlap" and len(formulas) != 2:
        raise fields.error("give a list of two formulas, the start and the end.", kind)
    if kind == "fixed" and (len(formulas) != 1 or "each" in fields.given):
        raise fields.error("give one formula for the agent's name, and no each.", kind)
    if kind in ("with", "not_with") and len(formulas) != 1:
        raise fields.error("give one formula, for the cell that names other jobs.", kind)
    return RuleEntry(fields.place, fields.text("name"), kind, formulas, fields.formulas("each"))
