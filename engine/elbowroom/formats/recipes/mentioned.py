"""Which tables a recipe names, and which of their headings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from elbowroom.formats.formulas.tree import AGENT, JOB, ROW, Call, Constant, Formula, Reference
from elbowroom.formats.formulas.words import folded
from elbowroom.formats.recipes.definition import Recipe
from elbowroom.formats.sheets import tidy


def headings_by_table(recipe: Recipe) -> dict[str, set[str]]:
    """A side's headings count for each table that is joined to it."""
    found: dict[str, set[str]] = defaultdict(set)
    for side, members in ((JOB, recipe.jobs), (AGENT, recipe.agents)):
        headings = {*recipe.periods, *headings_of(side, recipe.formulas)}
        headings.update(key.own_heading for join in members.joins for key in join.keys)
        found[members.table] |= headings
        if members.for_each:
            found[members.for_each] |= headings
        for join in members.joins:
            found[join.table] |= {*headings, *(key.its_heading for key in join.keys)}

    for name, entry in recipe.tables.items():
        found[name].update(entry.columns, headings_of(ROW, entry.where))
        if entry.keep_latest is not None:
            found[name].update(filter(None, [*entry.keep_latest.of, entry.keep_latest.by]))
        if entry.values_of is not None:
            found[entry.values_of.table].update(entry.values_of.columns)

    for formula in recipe.formulas:
        for node in formula.root.walk():
            if isinstance(node, Call) and node.function == "LOOKUP":
                table, *keys = (each.text for each in node.arguments[::2] if isinstance(each, Constant))
                found[tidy(table)].update(filter(None, keys))
    return found


def sheets_named_in(recipe: Recipe) -> list[str]:
    """Those that the upload has to have."""
    made = {folded(name) for name, entry in recipe.tables.items() if entry.is_made}
    names = [name for name in headings_by_table(recipe) if folded(name) not in made]
    names += [entry.sheet for entry in recipe.tables.values() if entry.sheet]
    return list(dict.fromkeys(names))


def headings_of(side: str, formulas: Iterable[Formula]) -> Iterator[str]:
    for formula in formulas:
        for node in formula.root.walk():
            if isinstance(node, Reference) and node.side == side and not node.placeholder:
                yield node.heading
