"""A side's runs of columns with a figure for each period, and the doubt where the recipe passes one over."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.period_headings import kind_of_period
from elbowroom.formats.period_runs import PLACEHOLDER, Run, runs_among
from elbowroom.formats.report import CONFIRMED, ImportQuestion, Topic
from elbowroom.formats.setup import likely
from elbowroom.formats.setup.draft import Draft, Members, SideColumn, other_side
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.sheets import match_key
from elbowroom.formats.units import standard
from elbowroom.formats.vocabulary import role_of, words_of


@dataclass(frozen=True)
class Figures:
    """A side's figure for each of the recipe's periods."""

    formula: str
    label: str  # "Avail", for "Avail Feb" and "Avail Mar"
    columns: Sequence[SideColumn]  # Also those of periods that are not planned

    @property
    def is_taken_off(self) -> bool:
        return likely.is_of_time_off(self.label) or likely.is_of_time_off(self.columns[0].table)

    @property
    def may_be_room(self) -> bool:
        is_plain = self.formula.endswith(f"[{PLACEHOLDER}]") or all(map(standard, words_of(self.label)))
        return not self.is_taken_off and (is_plain or role_of(self.label) == "capacity")


def runs_of(members: Members) -> list[Run]:
    columns = [each for each in members.columns if each.facts.is_numeric or each.facts.content == Content.BLANK]
    return runs_among(column.heading for column in columns)


def columns_in(run: Run, members: Members) -> list[SideColumn]:
    return [column for column in members.columns if column.heading in run.headings]


def figures_of(draft: Draft, members: Members) -> list[Figures]:
    if not draft.periods:
        return []
    keys = set(map(match_key, draft.periods))
    found = []
    runs = runs_among(column.heading for column in members.columns)
    if members.has_column(draft.periods[0]):
        own = [run for run in runs if keys & set(map(match_key, run.headings))]
        runs = [run for run in runs if run not in own]
        keys.update(match_key(heading) for run in own for heading in run.headings)
        columns = [column for column in members.columns if match_key(column.heading) in keys]
        found.append(Figures(f"{members.side}[{PLACEHOLDER}]", "", columns))
    for run in runs:
        if run.headings_for(draft.periods) and (run.label or not found):
            heading = f"{run.label} {PLACEHOLDER}".strip()
            found.append(Figures(f"{members.side}[{heading}]", run.label, columns_in(run, members)))
    return found


def doubts_about_runs(draft: Draft) -> list[ImportQuestion]:
    """Whatever was suggested or chosen, one period's column does not silently stand for all, nor is a run left out."""
    written = _as_json(draft.recipe)
    doubts = []
    for members in draft.sides.values():
        in_use = [each for each in figures_of(draft, members) if each.formula.casefold() in written]
        by_period = {column for figures in in_use for column in figures.columns}
        for run in runs_of(members):
            columns = columns_in(run, members)
            used = [each for each in columns if _as_json(each.formula) in written]
            if by_period.isdisjoint(columns) and used != columns and not _is_of_another_kind(draft, columns):
                doubts.append(_doubt(draft, members, run, used))
    return doubts


def _as_json(given: object) -> str:
    return json.dumps(given, ensure_ascii=False).strip('"').casefold()


def _is_of_another_kind(draft: Draft, columns: Sequence[SideColumn]) -> bool:
    """A grid whose agents are days, or a choice for each week."""
    first = columns[0]
    is_a_grid = match_key(first.heading) in draft.sides[other_side(first.side)].names.keys
    return is_a_grid or (bool(rank_of_heading(first.heading)) and not kind_of_period(first.heading))


def _doubt(draft: Draft, members: Members, run: Run, used: Sequence[SideColumn]) -> ImportQuestion:
    if len(used) == 1 and draft.periods:
        return ImportQuestion(CONFIRMED, run.doubt_about_one(used[0].heading), topic=Topic.AGENTS)
    text = run.doubt_about("not all of them are used." if used else "they are not used.")
    if not draft.periods:
        text += f" To plan by period, say in step 2 that each {draft.agents.noun} can take a total in each period."
    elif run.headings_for(draft.periods):
        text += f" To use them, choose the {members.noun}’s {run.label or 'figure'} for each period in step 2."
    else:
        lacking = next((period for period in draft.periods if not run.heading_for(period)), None)
        text += f" None of them is plainly for “{lacking}”." if lacking else " They are not the plan’s periods."
    return ImportQuestion(CONFIRMED, text, topic=Topic.AGENTS)
