"""The periods of next week's file, where they have moved on from those that the last recipe names."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from elbowroom.formats import Upload
from elbowroom.formats.options import Options
from elbowroom.formats.period_headings import kind_of_period, written_like
from elbowroom.formats.recipe_files import with_renamed_files
from elbowroom.formats.recipes.definition import SideEntry
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.preparing import Preparer
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Instance


@dataclass(frozen=True)
class Rolled:
    old: Sequence[str]
    new: Sequence[str]
    recipe: str  # The last one, with the new periods
    has_the_old: bool  # The file could still be read for those.

    @property
    def kind(self) -> str:
        return kind_of_period(self.new[0]) or "period"

    @property
    def warning(self) -> str:
        """For a program, which cannot be asked."""
        span = f"{quoted(self.new[0])} to {quoted(self.new[-1])}"
        return f"The recipe's periods were kept, though they seem to be {span} now. For those, send a new recipe."


def rolled_periods(upload: Upload, options: Options, earlier: Instance) -> Rolled | None:
    """`None` if they are as before, or the tables disagree. Raises `InputError` if a table cannot be read."""
    recipe = parse_recipe(options.recipe)
    old = list(recipe.periods)
    if not old:
        return None
    fields = json.loads(options.recipe.removeprefix("\ufeff"))
    sheets = with_renamed_files(upload.named_sheets(options, ImportReport()), recipe, ImportReport())
    preparer = Preparer(sheets, options, fields)
    series = []  # Of each side that has the periods, as they were and as they are
    for side, columns in ((recipe.jobs, earlier.job_columns), (recipe.agents, earlier.agent_columns)):
        before = written_like(old, [column.heading for column in columns])
        if set(old) <= set(before):
            series.append((before, written_like(old, _headings_of(side, fields, preparer))))
    if not series:
        return None
    new = _moved_on(old, *series[0])
    if not new or new == old or not all(set(new) <= set(now) for _, now in series):
        return None
    has_the_old = all(set(old) <= set(now) for _, now in series)
    return Rolled(old, new, json.dumps(fields | {"periods": new}, ensure_ascii=False, indent=1), has_the_old)


def _headings_of(side: SideEntry, fields: Mapping[str, Any], preparer: Preparer) -> list[str]:
    entries = fields.get("tables") or {}
    names = [side.table, *(join.table for join in side.joins)]
    tables = [preparer.prepared(name, entries.get(name) or {}).facts for name in names]
    return list(dict.fromkeys(column.heading for table in tables for column in table.columns))


def _moved_on(old: list[str], before: list[str], now: list[str]) -> list[str]:
    """Whoever planned only some of the last file's periods gets those that now stand in their places."""
    if set(old) == set(before):
        return old if set(old) == set(now) else now
    places = [before.index(period) for period in old]
    return [now[place] for place in places if place < len(now)]
