"""Ask: the answer to a question, in words and with its evidence."""

from dataclasses import dataclass, replace
from typing import Self

from elbowroom.analysis.alternatives import distances
from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.goal_differences import first_difference
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.moves import Move, moves
from elbowroom.model.errors import InputError
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.scenario import lasting, without
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.controls import MAX_ANSWER_SECONDS, Offset, PageSize
from elbowroom.query.terms.draws import Priority, Seed
from elbowroom.query.terms.limits import Budget
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.term import Control
from elbowroom_app.language.bundles import Phrase
from elbowroom_app.language.impossible import members_left_unsaid
from elbowroom_app.language.plan_names import IN_USE, best_name, origin_name
from elbowroom_app.language.restating import assumes_something, order_in_words, restated
from elbowroom_app.language.sentences import answer_in_words, how_sure, related_plans
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.capacity_steps import CapacitySteps
from elbowroom_app.views.certainty import SEARCHING, Badge, anchor_name, status_badge
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.differences import Differences
from elbowroom_app.views.links import Source, address, compare_references, placing_as_many, reference_of, run_path
from elbowroom_app.views.period_grid import PeriodGrid
from elbowroom_app.views.rows import Row, rows_of
from elbowroom_app.views.starting_point import StartingPoint
from elbowroom_app.views.ways_out import WayOut, ways_out

_MAX_ROWS = 100
_MAX_CHIPS = 100
_MAX_LIMIT_COLUMNS = 12


@dataclass(frozen=True)
class Way:
    row: Row
    note: str  # Stands before a figure that is not proven


@dataclass(frozen=True)
class Chip:
    text: str
    removal: str | None  # The address without it, if it is an assumption


@dataclass(frozen=True)
class AnswerView:
    kind: Kind
    query: Query  # As it was asked. Without an order of its own, it is answered under the problem's goals.
    order: str
    words: Words  # Of the problem as the query changes it
    question: str
    chips: list[Chip]
    more_chips: int  # That are not shown
    searching: bool
    badge: Badge
    choices: ChoiceCounts | None  # Of the plan that was asked for
    best_choices: ChoiceCounts | None  # Of the plan that costs count from, if that is another
    best_name: str
    start: StartingPoint | None
    sentence: str
    conflict: list[str]  # All of one that is too large for the sentence
    doubt: str
    offers_more_time: bool
    as_many_placed: str | None  # The address that keeps jobs from being left out for the order's sake
    best: Plan | None
    better_than_run: Row | None
    base_name: str  # Of the plan that moves count from
    counts_moves_from: str  # Where the question is about moves, and does not say from which plan
    scenario: Option | None
    assumed: Query  # What a next question adds to
    breaches_link: str | None  # To the earlier plan's loads, where it breaks more limits than the sentence names
    ways_out: list[WayOut]
    shown: Row | None
    grid: PeriodGrid | None  # Of the plan that is shown
    moves: list[Move]
    compare: str | None
    ways: list[Way]
    others: dict[str, Row]
    steps: CapacitySteps | None
    rows_heading: str
    rows: list[Row]
    differences: Differences | None  # Between those rows, where there are too many limits to show them all
    rows_were_asked_for: bool  # Otherwise they are only runners-up
    first_rank: int
    apart: list[list[int]] | None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, kind: Kind | None, query: Query, admit: Admission) -> Self:
        if int(query.get("limit") or 0) > _MAX_ROWS:
            raise InputError(f"A page shows at most {_MAX_ROWS} plans of an answer. The API gives more.")
        kind = kind or kind_of(query)
        ordered = query.under_goals(run.instance)
        explanation, searching = service.questions.so_far(run, kind, ordered, admit)
        main = explanation.main
        best = explanation.plan("best")
        run_best = explanation.base.first if explanation.base else None
        base = explanation.origin_plan
        scenario = service.options.scenario_of(run, query)
        source = Source.of(query, scenario)
        assumed = lasting(query) if kind != Kind.DIFFERENT else lasting(query).without(Budget)
        ways = [] if searching else ways_out(run, explanation, source)
        shown = _plan_to_show(explanation)
        is_set = kind == Kind.DIFFERENT
        others = {} if ways else _related_rows(run, explanation, base, source)
        words = Words(main.criteria.instance, query.terms)
        rows = _with_few_limits(rows_of(run, main.plans, base if main.criteria.reference is None else None, source))
        if is_set:
            compared = [reference_of(plan, source) for plan in main.plans]
        else:
            compared = _to_compare(base, shown, others, source)
        phrases = _conditions(service, run, query, main.query, words)
        has_moves = not (is_set or _is_a_drawn_tie(ordered, explanation))
        is_the_best = bool(best and shown and best.id == shown.id and not main.criteria.changes_data)
        choices = ChoiceCounts.of(words.instance, main.first) if main.first and not is_set else None
        return cls(
            kind=kind,
            query=query,
            order="far from one another" if is_set else order_in_words(words, ordered),
            words=words,
            question=restated(kind, ordered, run.instance),
            chips=[_chip(run, query, assumed, phrase) for phrase in phrases[:_MAX_CHIPS]],
            more_chips=len(phrases[_MAX_CHIPS:]),
            searching=searching,
            badge=SEARCHING if searching else status_badge(main.status, explanation.proved_by),
            choices=choices,
            best_choices=ChoiceCounts.of(run.instance, best) if choices and best and not is_the_best else None,
            best_name=best_name(explanation),
            start=StartingPoint.of(service, run, kind, ordered, explanation),
            sentence=answer_in_words(kind, ordered, explanation, run.instance),
            conflict=members_left_unsaid(explanation.conflict, words) if explanation.conflict else [],
            doubt="" if is_set else how_sure(main, words),
            offers_more_time=not (searching or main.sure or is_set) and query.time_limit < MAX_ANSWER_SECONDS,
            as_many_placed=placing_as_many(run, "ask", query, main.first),
            best=best,
            better_than_run=rows_of(run, [best])[0] if best and run_best and best.id != run_best.id else None,
            base_name=origin_name(explanation),
            counts_moves_from=anchor_name(run.result) if ordered.needs_reference and not ordered.get("near") else "",
            scenario=scenario,
            assumed=assumed,
            breaches_link=_breaches_link(run, explanation, words),
            ways_out=ways,
            shown=rows_of(run, [shown], base, source)[0] if shown else None,
            grid=PeriodGrid.of(words.instance, shown) if shown and not is_set and not ways else None,
            moves=moves(main.criteria.instance, base, shown) if base and shown and has_moves else [],
            compare=compare_references(run, compared),
            ways=[
                Way(rows_of(run, way.plans, base, source)[0], "" if way.sure else "found") for way in explanation.ways
            ],
            others=dict(zip(others, _with_few_limits(list(others.values())), strict=True)),
            steps=CapacitySteps.of(service, run) if kind == Kind.SPEND and not assumes_something(query) else None,
            rows_heading="The plans" if is_set else _rows_heading(len(rows), is_complete=main.complete),
            rows=rows,
            differences=_differences(rows, query, words),
            rows_were_asked_for=is_set or query.has(PageSize, Offset),
            first_rank=main.offset + 1,
            apart=distances(run.instance, main.batch, main.batch).tolist() if is_set and main.plans else None,
        )


def _conditions(service: Service, run: LoadedRun, asked: Query, searched: Query, words: Words) -> list[Phrase]:
    phrases = words.phrases(searched.without(Control).terms + asked.only(Seed, Priority).terms)
    return [_with_its_plan_named(service, run, phrase) for phrase in phrases]


def _plan_to_show(explanation: Explanation) -> Plan | None:
    """The answer's own, or else the nearest thing to one."""
    plan = explanation.main.first or explanation.plan("most") or explanation.plan("extra")
    return plan or next((way.first for way in explanation.ways_out), None)


def _to_compare(base: Plan | None, shown: Plan | None, others: dict[str, Row], source: Source) -> list[str]:
    references = []
    if base:
        references.append(reference_of(base))
    if shown:
        references.append(reference_of(shown, source))
    return references + [row.reference for row in others.values()]


def _breaches_link(run: LoadedRun, explanation: Explanation, words: Words) -> str | None:
    old = explanation.plan("old")
    if old is None or not words.breaks_many(old):
        return None
    return f"{rows_of(run, [old])[0].link}#loads"


def _rows_heading(plan_count: int, *, is_complete: bool) -> str:
    plans = "The best plan" if plan_count == 1 else "The best plans"
    return f"{plans}{'' if is_complete else ' found'} for this question"


def _with_few_limits(rows: list[Row]) -> list[Row]:
    """Of many limits, only those that a plan breaks get a column."""
    if not rows or len(rows[0].single_limits) <= _MAX_LIMIT_COLUMNS:
        return rows
    broken = [number for number in rows[0].single_limits if any(row.plan.slack[number - 1] < 0 for row in rows)]
    return [replace(row, single_limits=broken) for row in rows]


def _differences(rows: list[Row], query: Query, words: Words) -> Differences | None:
    has_many_limits = len(words.instance.limits) > _MAX_LIMIT_COLUMNS
    if len(rows) < 2 or not has_many_limits or query.has(Offset):
        return None
    plans = [row.plan for row in rows]
    return replace(Differences.of(plans[0], plans, query, words), limits=rows[0].single_limits)


def _is_a_drawn_tie(query: Query, explanation: Explanation) -> bool:
    """Without a plan in use, nobody moves: the draw only picks another of the best plans."""
    best = explanation.parts.get("best")
    if not query.draws or "in_use" in explanation.parts or not (best and best.first and explanation.main.first):
        return False
    return first_difference(best.query.order_keys, explanation.main, best) is None


def _with_its_plan_named(service: Service, run: LoadedRun, phrase: Phrase) -> Phrase:
    """A term knows a plan by its id alone. The run may know what it is."""
    term = phrase.terms[0]
    if not isinstance(term, Near):
        return phrase
    publication = service.publishing.latest(run)
    if publication and publication.run_key == run.record.key and publication.plan.plan_id == term.text:
        name = "the published plan"
    elif term.text in run.result.in_use.ids:
        name = IN_USE
    elif term.text in run.result.anchor.ids:
        name = anchor_name(run.result)
    else:
        return phrase
    return Phrase(text=f"changes counted from {name}", terms=phrase.terms)


def _chip(run: LoadedRun, query: Query, assumed: Query, phrase: Phrase) -> Chip:
    first, *others = phrase.terms
    if first not in assumed.terms:
        return Chip(phrase.text, None)
    rest = query.without(*others, *map(Asked.of, others))
    return Chip(phrase.text, address(f"{run_path(run)}/ask", without(rest, first, run.instance)))


def _related_rows(run: LoadedRun, explanation: Explanation, base: Plan | None, source: Source) -> dict[str, Row]:
    rows = {}
    for title, part in related_plans(explanation).items():
        # The plan that a choice is priced against has not promised to make that choice.
        its_source = Source.of(part.query) if part is explanation.parts.get("assumed") else source
        (rows[title],) = rows_of(run, part.plans[:1], base, its_source)
    return rows
