"""Explore: the stored plans that match a filter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from elbowroom.analysis.first_plan import fitting_under_goals
from elbowroom.model.columns import Side
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES
from elbowroom.query.language import Query
from elbowroom.query.orders import ORDER_KEYS
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.orders.room import LimitSlack, TotalSlack
from elbowroom.query.result import Selection
from elbowroom.query.terms.controls import Offset, OrderBy
from elbowroom.query.terms.limits import Budget, Price, Slack
from elbowroom.query.terms.moves import CURRENT, MaxChanges, Near
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Condition, Control
from elbowroom.query.terms.totals import TotalBound
from elbowroom_app.language.bundles import Phrase
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.goals import goals_on_offer
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import HeapSummary, anchor_name, heap_summary
from elbowroom_app.views.charts import MAX_POINTS, Figure, plan_scatter
from elbowroom_app.views.differences import Differences
from elbowroom_app.views.highlights import Highlight, same_slack
from elbowroom_app.views.kept_columns import BOTH_SIDES
from elbowroom_app.views.limit_groups import single_limits
from elbowroom_app.views.links import Source, address, placing_as_many, run_path
from elbowroom_app.views.listed_jobs import ListedJobs
from elbowroom_app.views.order_fields import OrderFields, totals_to_bound
from elbowroom_app.views.rows import Row, rows_of

_PLANS_PER_PAGE = 20
# The page stays light; the API and the downloads give more.
_MAX_CELLS = 20_000
# The filters' form has fields for these, and starts at the first page. It carries all other terms along unseen.
_SET_BY_THE_FORM = (Target, Slack, Budget, MaxChanges, TotalBound, OrderBy, Offset)
_MAX_PICKS = 300
_FROM_THE_PLAN_IN_USE = Near((), CURRENT)


@dataclass(frozen=True)
class Matches:
    words: Words  # Of the problem as the query changes it
    total: int
    counts: dict[str | None, int]  # By heap, and in all of them
    heap: HeapSummary | None
    same_slack: Highlight | None
    as_many_placed: str | None  # The address that keeps jobs from being left out for the order's sake
    swaps_are_left_out: bool
    chips: list[Phrase]
    origin_name: str  # Of the plan that the filter, the order, the column and every link count moves from
    other_origin: tuple[str, str] | None  # The name of another plan to count from, and the address that does so
    scatter: Figure | None
    points_drawn: int | None  # If those are not all
    rows: list[Row]
    differences: Differences | None
    jobs: ListedJobs | None
    window: slice
    culprits: dict[Phrase, int]  # The conditions that each empty the result, with how many plans match without it
    beyond: Query  # The same, as a search among all plans

    @classmethod
    def of(cls, service: Service, run: LoadedRun, query: Query, display: Pairs) -> Self:
        selection = service.plans.select(run, query)
        window = query.window(_PLANS_PER_PAGE)
        heap = query.get("heap")
        most = max(_PLANS_PER_PAGE, _MAX_CELLS // (len(run.instance.limits) + 10))
        window = slice(window.start, min(window.stop, window.start + most))
        service.plans.note_shown(run, selection.batch(window))
        in_one_line = run.instance.has_fixed_total_slack and not selection.source.violation[selection.rows].any()
        scatter = plan_scatter(selection, f"{run_path(run)}/plans") if len(selection) > 1 and not in_one_line else None
        drawn = sum(len(trace["x"]) for trace in scatter["data"]) if scatter else 0
        if drawn == 1:  # All plans fall on one point, which tells none from another.
            scatter = None
        implied: dict[str, str | int] = {"order": query.get("order") or str(query.order_key)}
        if heap in (FOI_OBJECTIVE, FOI_SLACK):
            implied["budget"] = 0
        best = run.result.best
        plans = selection.plans(window)
        if best and query.order_key.favours_empty_plans and run.instance.may_leave_places_unfilled:
            implied["unplaced"] = query.get("unplaced") or best.unplaced
        words = Words(selection.criteria.instance, query.terms)
        origin_name = _origin_name(run, query)
        differences = Differences.of(selection.plans(slice(1))[0], plans, query, words) if plans else None
        chips = _chips(query, words, origin_name)
        return cls(
            words=words,
            total=len(selection),
            counts=_counts_by_heap(run, query, selection),
            heap=heap_summary(run.result, heap) if heap else None,
            same_slack=same_slack(run) if isinstance(query.order_key, TotalSlack) else None,
            as_many_placed=placing_as_many(run, "explore", query, plans[0] if plans else None),
            swaps_are_left_out=bool(run.result.heap_settings.listed_once),
            chips=chips,
            origin_name=origin_name,
            other_origin=_other_origin(run, query),
            scatter=scatter,
            points_drawn=drawn if drawn == MAX_POINTS else None,
            rows=rows_of(run, plans, source=Source.of(query)),
            differences=differences,
            jobs=ListedJobs.of(service, run, query, selection, window, display) if plans else None,
            window=window,
            culprits={} if len(selection) else _culprits(service, run, query, chips),
            beyond=query.without("heap", "limit", "offset").changed(run.instance, implied),
        )


@dataclass(frozen=True)
class ExplorePage:
    query: Query
    typed: dict[str, str]
    orders: OrderFields
    totals: Pairs
    goals_order: str | None  # Where the problem has other goals than the objective
    carried: Query
    display: Pairs  # How a listed plan's jobs are shown, which a change of the filter keeps
    limit_names: Sequence[str]  # Of those that get fields
    picks: dict[Side, list[tuple[str, str]]]  # For each value of a column, the numbers that have it and its title
    is_complete: bool  # All four lists are
    matches: Matches | None
    error: InputError | None

    @classmethod
    def of(
        cls,
        run: LoadedRun,
        query: Query,
        typed: dict[str, str],
        display: Pairs,
        matches: Matches | None,
        error: InputError | None,
    ) -> Self:
        instance = run.instance
        is_complete = all(map(run.result.complete, HEAP_NAMES))

        # What is asked of an agent holds in each of its periods, so those need no fields of their own.
        limit_names = Words(instance).limits.offered
        on_limits = query.only(Slack, Budget).terms
        without_field = [term for term in on_limits if max(term.numbers, default=0) > len(limit_names)]
        carried = query.without(*_SET_BY_THE_FORM, _FROM_THE_PLAN_IN_USE)
        return cls(
            query=query,
            typed=typed,
            orders=OrderFields.of(instance, query, _keys_to_sort_by(instance, query)),
            totals=totals_to_bound(instance, query),
            goals_order=fitting_under_goals(instance).get("order"),
            carried=Query((*carried.terms, *without_field)),
            display=[(name, text) for name, text in display if name not in ("plan", "page", "only")],
            limit_names=limit_names,
            picks=_picks(instance),
            is_complete=is_complete,
            matches=matches,
            error=error,
        )


def _keys_to_sort_by(instance: Instance, query: Query) -> list[OrderKey]:
    """Last come each agent's capacity, and each limit that is in no group."""
    keys = goals_on_offer(instance)
    for key in ORDER_KEYS.values():
        is_of_use = key.tells_plans_apart(instance) and (query.has(Price) or not key.needs_prices)
        if is_of_use and key not in keys and not isinstance(key, Profile):
            keys.append(key)
    limits = {*range(len(instance.agents)), *(number - 1 for number in single_limits(instance))}
    return keys + [LimitSlack(limit) for limit in sorted(limits)]


def _picks(instance: Instance) -> dict[Side, list[tuple[str, str]]]:
    words = Words(instance)
    choices = {}
    for side in BOTH_SIDES:
        picks = words.picks(side).groupings[:_MAX_PICKS]
        choices[side] = [(",".join(map(str, pick.numbers)), pick.title) for pick in picks]
    return choices


def with_stated_origin(run: LoadedRun, query: Query) -> Query:
    """The page counts moves from the plan in use, where there is one and the address names no other.

    A bare query counts them from the best plan. So one that counts moves has to say so, for its downloads and links.
    """
    query = query.without(_FROM_THE_PLAN_IN_USE)
    if len(run.result.in_use) and query.needs_reference and not query.has(Near):
        return Query.parse([*query.pairs(), ("near", CURRENT)], run.instance)
    return query


def _origin_name(run: LoadedRun, query: Query) -> str:
    near = query.get("near")
    if near in (None, CURRENT) and len(run.result.in_use):
        return IN_USE
    if near is None or near in run.result.anchor.ids:
        return anchor_name(run.result)
    return query.all(Near)[0].plan_name


def _other_origin(run: LoadedRun, query: Query) -> tuple[str, str] | None:
    path = f"{run_path(run)}/explore"
    default = with_stated_origin(run, query.without(Near, Offset))
    if query.get("near") not in (None, CURRENT):
        return _origin_name(run, default), address(path, default.pairs() or [("order", "objective")])
    if len(run.result.in_use) and run.result.anchor_plan:
        return anchor_name(run.result), address(path, default, near=run.result.anchor_plan.id)
    return None


def _chips(query: Query, words: Words, origin_name: str) -> list[Phrase]:
    chips = []
    for phrase in words.phrases(query.without(Control, Near).terms):
        counts_moves = isinstance(phrase.terms[0], MaxChanges)
        chips.append(replace(phrase, text=f"{phrase.text} from {origin_name}") if counts_moves else phrase)
    return chips


def _counts_by_heap(run: LoadedRun, query: Query, selection: Selection) -> dict[str | None, int]:
    criteria = selection.criteria
    everything = run.result.evaluated(criteria) if query.get("heap") else selection.source
    matching = criteria.matches(everything)
    by_heap: dict[str | None, int] = {name: int(matching[run.result.rows_of_heaps[name]].sum()) for name in HEAP_NAMES}
    return {None: int(matching.sum()), **by_heap}


def _culprits(service: Service, run: LoadedRun, query: Query, chips: list[Phrase]) -> dict[Phrase, int]:
    conditions = [chip for chip in chips if isinstance(chip.terms[0], Condition)]
    undrawn = query.without_draw()  # Otherwise each count would be recorded as a draw.
    counted = {chip: len(service.plans.select(run, undrawn.without(*chip.terms))) for chip in conditions[:12]}
    return {chip: count for chip, count in counted.items() if count}
