"""Whether a column of the jobs is an amount that they use up of a column of the agents."""

from collections.abc import Sequence

from elbowroom.formats.amount_headings import counts_jobs, is_a_threshold, share_only_a_noun
from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.setup import likely
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.vocabulary import is_identifier, role_of

_SHORTEST_CODE = 6
_PRICES = ("value", "rate", "opening_cost")


def identifies(draft: Draft, column: SideColumn) -> bool:
    """It tells the rows apart, so its numbers are no amounts."""
    second_answers = draft.entries.get(column.table, {}).get("keep_latest", {})
    if column.formula in draft.naming or column.heading == second_answers.get("of"):
        return True
    if is_identifier(column.heading):
        return True
    values = column.facts.values
    are_codes = all(value.isdecimal() and len(value) == len(values[0]) >= _SHORTEST_CODE for value in values)
    return are_codes and column.facts.is_unique and role_of(column.heading) not in ("size", "value")


def may_be_bounded_by(draft: Draft, column: SideColumn, bound: SideColumn) -> bool:
    """The two headings speak of the same thing, and that is not just the jobs themselves."""
    if identifies(draft, column) or counts_jobs(bound.heading, draft.jobs.noun):
        return False
    is_the_same = likely.are_about_the_same(column.heading, bound.heading)
    return is_the_same and not share_only_a_noun(column.heading, bound.heading)


def amounts_among(columns: Sequence[SideColumn]) -> list[SideColumn]:
    """Those of the agents that may be their room, or their least load. A price is neither."""
    numeric = [column for column in columns if column.facts.is_numeric]
    return [each for each in numeric if not is_a_threshold(each.heading) and role_of(each.heading) not in _PRICES]


def threshold_for(draft: Draft, column: SideColumn) -> SideColumn | None:
    """The agents' "Min mark", for the jobs' "Mark"."""
    free = [each for each in draft.agents.columns if each.facts.is_numeric and each.formula not in draft.spent]
    thresholds = [each for each in free if is_a_threshold(each.heading)] if column.side == JOB else []
    return likely.first(thresholds, lambda each: likely.are_about_the_same(column.heading, each.heading))


def guessed_size(draft: Draft) -> SideColumn | None:
    """Recognition took it for the size, without being sure."""
    return draft.jobs.column(draft.proposed.get("size", "")) if draft.proposed.get("room") == "" else None
