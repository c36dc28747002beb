"""Where a run's time went, for Solver statistics: a sentence, the totals by list and solver, and the steps."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.heaps import FOI_SLACK, IOI_VIOLATION
from elbowroom.query.ledger import Ending
from elbowroom.query.result import Result
from elbowroom.query.step_log import StepLog, StepRecord, StepTotal
from elbowroom_app.language.figures import count, percent
from elbowroom_app.language.titles import HEAP_TITLES
from elbowroom_app.language.words import Words

# By the name of the solver's class, which stands for itself if it is not here.
SOLVER_TITLES = {
    "FlowSolver": "Exact search by flows",
    "PackingSolver": "Exact search by packing",
    "LagrangianSolver": "Exact search by knapsacks",
    "PatternSolver": "Exact search by patterns",
    "LinearSolver": "General exact search",
    "PrimalHeuristics": "Beams and neighbourhoods",
    "NeighbourhoodSearch": "Neighbourhoods",
    "HighsSolver": "HiGHS",
    "SeededFi2Pop": "FI2Pop, seeded",
    "Trial": "FI2Pop’s trials",
}
_ALL_LISTS = "All four lists"
_RUN_TOOK: dict[Ending | None, str] = {
    "finished": "The run finished in",
    "time_limit": "The run reached its time limit after",
    "cancelled": "The run was stopped after",
    None: "The run has so far taken",
}
_MAX_UNFOLDED_STEPS = 16


@dataclass(frozen=True)
class TotalRow:
    title: str  # Of a solver, or of a list
    steps: int
    seconds: float
    share: float  # Of all steps' seconds
    plans_gained: int

    @classmethod
    def of(cls, title: str, totals: list[StepTotal], log: StepLog) -> Self:
        seconds = sum(total.seconds for total in totals)
        return cls(
            title=title,
            steps=sum(total.steps for total in totals),
            seconds=seconds,
            share=seconds / log.seconds if log.seconds else 0.0,
            plans_gained=sum(total.plans_gained for total in totals),
        )


@dataclass(frozen=True)
class ListTotals:
    in_all: TotalRow
    by_solver: list[TotalRow]  # The longest first


@dataclass(frozen=True)
class StepRow:
    record: StepRecord
    solver: str
    list_title: str
    bound: str
    omitted_before: int  # The steps between the row above and this one, which the log does not list


@dataclass(frozen=True)
class TimeSpent:
    summary: str
    lists: list[ListTotals]  # The longest first
    steps: list[StepRow]
    is_folded: bool

    @classmethod
    def of(cls, result: Result) -> Self:
        log = result.ledger.step_log
        if log is None or not log.steps:
            return cls(_why_there_are_no_steps(result), [], [], is_folded=False)
        steps = _step_rows(log, Words(result.instance))
        lists = _list_totals(log)
        return cls(_summary(result, log, lists[0]), lists, steps, is_folded=len(steps) > _MAX_UNFOLDED_STEPS)


def _why_there_are_no_steps(result: Result) -> str:
    ledger = result.ledger
    if ledger.step_log is None and ledger.seconds > 0:
        return "An earlier release of Elbowroom made this run, and kept no record of its steps."
    if ledger.ending:
        return "This run has no steps on record."
    return "No step has ended so far."


def _summary(result: Result, log: StepLog, longest: ListTotals) -> str:
    ledger = result.ledger
    share = percent(longest.in_all.share)
    solver = longest.by_solver[0].title
    if longest.in_all.title == _ALL_LISTS:
        sentences = [f"{solver} took the most time: {share} of the work."]
    else:
        sentences = [f"“{longest.in_all.title}” took the most time: {share} of the work, led by “{solver}”."]

    duration = f"{_RUN_TOOK[ledger.ending]} {_in_seconds(ledger.seconds)}"
    work = f"{_in_seconds(log.seconds)} of work in {count(log.steps, 'step')}"
    if log.seconds > ledger.seconds:
        work += ", some of them side by side"
    sentences.append(f"{duration}, with {work}.")
    if log.since:
        sentences.append(f"An earlier release ran the first {_in_seconds(log.since)}, and kept no record of them.")
    return " ".join(sentences)


def _in_seconds(seconds: float) -> str:
    decimals = 2 if seconds < 1 else 1
    return f"{seconds:,.{decimals}f}\N{NO-BREAK SPACE}s"


def _solver_title(solver: str) -> str:
    return SOLVER_TITLES.get(solver, solver)


def _list_title(target: str | None) -> str:
    return _ALL_LISTS if target is None else HEAP_TITLES[target]


def _list_totals(log: StepLog) -> list[ListTotals]:
    by_target: dict[str | None, list[StepTotal]] = {}
    for total in sorted(log.totals, key=lambda total: total.seconds, reverse=True):
        by_target.setdefault(total.target, []).append(total)

    lists = []
    for target, totals in by_target.items():
        by_solver = [TotalRow.of(_solver_title(total.solver), [total], log) for total in totals]
        lists.append(ListTotals(TotalRow.of(_list_title(target), totals, log), by_solver))
    return sorted(lists, key=lambda each: each.in_all.seconds, reverse=True)


def _step_rows(log: StepLog, words: Words) -> list[StepRow]:
    rows = []
    expected_number = 1
    for record in log.listed:
        row = StepRow(
            record,
            solver=_solver_title(record.solver),
            list_title=_list_title(record.target),
            bound=_bound(record, words),
            omitted_before=record.number - expected_number,
        )
        rows.append(row)
        expected_number = record.number + 1
    return rows


def _bound(record: StepRecord, words: Words) -> str:
    """The first key of the step's dual bound, in the problem's units. Empty if nothing was known."""
    if record.dual_bound is None or record.dual_bound[0] >= UNLIMITED:
        return ""
    text = _level(record.target, record.dual_bound[0], words)
    return f"{text}, relying on HiGHS" if record.rests_on_highs else text


def _level(heap: str | None, key: int, words: Words) -> str:
    instance = words.instance
    if key <= -UNLIMITED:
        return "none missing"
    if heap == FOI_SLACK:
        return f"{words.amount(instance.amount(key))} spare"
    if heap == IOI_VIOLATION:
        return f"{words.total(instance.violation(-key))} over"
    value = words.value(instance.objective(key))
    unplaced, _ = instance.split_gain(key)
    return f"{value} with {words.unplaced(unplaced)}" if unplaced > 0 else value
