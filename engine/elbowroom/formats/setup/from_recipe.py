"""The answers with which the steps say what a recipe says."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.facts import TableFacts
from elbowroom.formats.setup.from_columns import steps_from_columns
from elbowroom.formats.setup.gaps import FORMULA
from elbowroom.formats.setup.goal import ALONE
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.meanings import is_about_a_column
from elbowroom.formats.setup.preparing import Preparer
from elbowroom.formats.setup.sentences import Gap
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError, quoted

Fields = Mapping[str, Any]  # An object of a recipe's JSON that has been checked

_RULE_KINDS = ("apart", "together", "fixed", "no_overlap", "with", "not_with")
_MOST_WALKS = 10


def tables_of(recipe: Fields, preparer: Preparer) -> list[TableFacts]:
    """Each under the name that the recipe has for it. Raises `InputError`."""
    entries = recipe.get("tables") or {}
    sides = [recipe["jobs"], recipe["agents"]]
    joins = [join for side in sides for join in _listed(side.get("join"))]
    names = [*entries, *(str(each["table"]) for each in (*sides, *joins))]
    own = [name for name in names if not (entries.get(name) or {}).keys() & {"sheet", "rows", "values_of"}]
    chosen = [next(filter(sheet.is_called, own), sheet.name) for sheet in preparer.sheets if sheet.rows]
    chosen += [name for name in entries if name not in own]
    return [preparer.prepared(name, entries.get(name) or {}).facts for name in dict.fromkeys(chosen)]


def answers_for(recipe: Fields, material: Material) -> dict[str, str]:
    """A formula that is one of a gap's choices is chosen, and any other is typed."""
    writer = _Writer(material)
    writer.write(recipe)
    answers = writer.answers
    for _ in range(_MOST_WALKS):
        setup = steps_from_columns(material, answers)
        gaps = [gap for step in setup.steps for gap in step.gaps()]
        changes = {name: text for gap in gaps for name, text in _corrections(gap, answers, writer.formulas)}
        if not changes:
            break
        answers |= changes
    return answers


def _corrections(gap: Gap, answers: Mapping[str, str], formulas: set[str]) -> Iterator[tuple[str, str]]:
    if gap.name in formulas and gap.value != answers[gap.name]:
        yield gap.name, FORMULA.value
        yield f"{gap.name}.formula", answers[gap.name]
    elif gap.name not in answers and is_about_a_column(gap) and (gap.value or gap.is_open):
        yield gap.name, ""  # What the recipe does not say must not be suggested, nor asked.


class _Writer:
    def __init__(self, material: Material) -> None:
        self._material = material
        self.answers: dict[str, str] = {"way": "columns"}
        self.formulas: set[str] = set()  # The gaps that may not offer their answer
        self._extras = (f"more.{number}" for number in count(1))

    def write(self, recipe: Fields) -> None:
        answers = self.answers
        for table in self._material.tables:
            answers |= {f"table.{table.name}.latest": "", f"spare.{table.name}": "no"}
        for side in (JOB, AGENT):
            self._members(side, recipe[f"{side}s"])
        self._room(recipe)
        answers |= {"goal": "calculation", "value.operator": ALONE, "value.blank": "out", "value.times": ""}
        self._formula("value.first", _text(recipe.get("value")) or "0")
        self._formula("opening_cost", recipe.get("opening_cost"))
        for gap, name in (("sense", "sense"), ("dates", "dates")):
            answers[gap] = _text(recipe.get(name)).lower()
        for gap, name in (("value.noun", "value_noun"), ("value.unit", "value_unit"), ("size.unit", "size_unit")):
            answers[gap] = _text(recipe.get(name))

        for condition in _listed(recipe.get("allowed")):
            answers[f"{self._extra('condition')}.formula"] = _text(condition)
        for name, measure in (recipe.get("measures") or {}).items():
            gap = self._extra("total")
            self._formula(f"{gap}.size", measure["size"])
            answers |= {f"{gap}.name": name, f"{gap}.unit": _text(measure.get("unit")), f"{gap}.counted": "once"}
        for limit in _listed(recipe.get("limits")):
            self._limit(limit)
        for rule in _listed(recipe.get("rules")):
            self._rule(rule)
        if recipe.get("current") is not None:
            self._formula(f"{self._extra('current')}.label", recipe["current"])

    def _extra(self, kind: str) -> str:
        gap = next(self._extras)
        self.answers[gap] = kind
        return gap

    def _formula(self, gap: str, given: object) -> None:
        formula = _text(given)
        if spelling.number(formula) == formula and gap != "needs" and not gap.endswith(("label", "name", "end")):
            is_a_label = ".each." in gap or gap == "optional"
            if not is_a_label:
                self.answers |= {gap: "number", f"{gap}.number": formula}
                return
        if "[#agent]" in formula or "[#job]" in formula:  # As a choice, a grid brings sentences of its own.
            self.answers |= {gap: FORMULA.value, f"{gap}.formula": formula}
            return
        self.answers[gap] = formula
        self.formulas.add(gap)

    def _table_called(self, name: object) -> TableFacts:
        wanted = tidy(str(name)).casefold()
        tables = self._material.tables
        for table in tables:
            if table.name.casefold() == wanted:
                return table
        for sheet in self._material.preparer.sheets:
            for table in tables:
                if sheet.is_called(wanted) and sheet.is_called(table.name):
                    return table
        raise InputError(f"The upload has no table {quoted(str(name))}.")

    def _members(self, side: str, fields: Fields) -> None:
        gap = f"{side}s"
        answers = self.answers
        table = self._table_called(fields["table"])
        answers |= {f"{gap}.table": table.name, f"{gap}.noun": _text(fields.get("noun")) or side, f"{gap}.name.2": ""}
        name = _text(fields.get("name")) or spelling.cell(side, table.columns[0].heading)
        self._formula(f"{gap}.name", f"({name})" if name == f"{side}[#row]" else name)
        self._formula(f"{gap}.copies", fields.get("copies"))
        answers[f"{gap}.namesakes"] = "yes" if fields.get("namesakes") else ""
        headings = [column.heading for column in table.columns]
        joins = _listed(fields.get("join"))
        for number, join in enumerate(joins, 1):
            other = self._table_called(join["table"])
            its_headings = [column.heading for column in other.columns]
            answers[f"{gap}.join.{number}"] = other.name
            for ending, field in (("", "on"), (".2", "and_on")):
                if key := _listed(join.get(field)):
                    answers[f"{gap}.join.{number}.is{ending}"] = spelling.cell(side, _as_spelt(key[0], headings))
                    answers[f"{gap}.join.{number}.key{ending}"] = _as_spelt(key[-1], its_headings)
            headings += its_headings
        answers[f"{gap}.join.{len(joins) + 1}"] = ""
        if fields.get("for_each"):
            answers[f"{gap}.for_each"] = self._table_called(fields["for_each"]).name
        answers["rounds"] = "one"  # Its formulas already say what the sets of choices are for.

    def _room(self, recipe: Fields) -> None:
        answers = self.answers
        has_sizes = any(recipe.get(name) is not None for name in ("size", "size_unit"))
        if periods := _listed(recipe.get("periods")):
            answers |= {"room": "periods", "periods": "listed", "periods.listed": "\n".join(map(str, periods))}
        elif has_sizes:
            answers["room"] = "size"
        else:
            answers["room"] = "unlimited" if recipe.get("capacity") is None else "count"
        self._formula("size", _text(recipe.get("size")) or "1")
        self._formula("capacity", _text(recipe.get("capacity")) or '"unlimited"')
        answers["minimum"] = ""
        needs = _listed(recipe.get("needs"))
        least = needs[0] if needs else None
        most = needs[1] if len(needs) > 1 else None
        self._formula("needs", _text(least) or "1")
        self._formula("needs.most", most)
        optional = _text(recipe.get("optional"))
        if optional in ("TRUE", "FALSE", ""):
            answers["optional"] = "allow" if optional == "TRUE" else ""
        else:
            self._formula("optional", optional)

    def _labels(self, gap: str, fields: Fields) -> None:
        for number, label in enumerate(_listed(fields.get("each")), 1):
            self._formula(f"{gap}.each.{number}", label)

    def _limit(self, limit: Fields) -> None:
        gap = self._extra("limit")
        self._labels(gap, limit)
        self._formula(f"{gap}.least", limit.get("at_least"))
        self._formula(f"{gap}.most", limit.get("at_most"))
        conditions = [_text(each) for side in ("jobs", "agents") for each in _listed(limit.get(side))]
        self.answers |= {
            f"{gap}.measure": _text(limit.get("measure")) or "size",
            f"{gap}.only": spelling.call("AND", *conditions) if len(conditions) > 1 else "".join(conditions),
            f"{gap}.name": _text(limit.get("name")) or "Limit",
            f"{gap}.hard": "yes" if limit.get("hard") else "",
            f"{gap}.if_used": "yes" if limit.get("if_used") else "",
        }

    def _rule(self, rule: Fields) -> None:
        gap = self._extra("rule")
        kind = next(kind for kind in _RULE_KINDS if rule.get(kind) is not None)
        self.answers |= {f"{gap}.kind": kind, f"{gap}.name": _text(rule.get("name"))}
        for part, formula in zip(("label", "end"), _listed(rule[kind]), strict=False):
            self._formula(f"{gap}.{part}", formula)
        self._labels(gap, rule)


def _listed(given: Any) -> list[Any]:
    """A list of one may be written without its brackets."""
    if given is None:
        return []
    return given if isinstance(given, list) else [given]


def _text(given: object) -> str:
    if isinstance(given, bool):
        return str(given).upper()
    return "" if given is None else str(given).strip()


def _as_spelt(heading: object, headings: list[str]) -> str:
    wanted = tidy(str(heading))
    return next((each for each in headings if each.casefold() == wanted.casefold()), wanted)
