"""Compare: two to five outcomes side by side."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.asking import Asked
from elbowroom_app.views.certainty import Badge
from elbowroom_app.views.limit_groups import single_limits
from elbowroom_app.views.links import MAX_COMPARED, UNSAVED
from elbowroom_app.views.options import OptionView, option_views
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.period_grid import PeriodGrid
from elbowroom_app.views.references import OPTION_PARAMETERS, outcome_of
from elbowroom_app.views.totals import TotalLine, total_lines
from elbowroom_app.views.value_counts import CountRow, count_rows

_PLAN = "plan"  # A plan's reference
_QUERY = "option"  # A query that is not saved, as in "Close R1 or R2?"
COMPARED_PARAMETERS = (_PLAN, *OPTION_PARAMETERS, _QUERY)


@dataclass(frozen=True)
class ComparedJob:
    name: str
    agents: list[str]  # In each plan

    @property
    def differs(self) -> bool:
        return len(set(self.agents)) > 1


@dataclass(frozen=True)
class Compared:
    title: str
    shown: OutcomeView
    badge: Badge | None = None  # Of a scenario's search

    @property
    def totals(self) -> list[TotalLine]:
        """The same lines for each plan, whether it fits or not."""
        return total_lines(self.shown.outcome.instance, self.shown.plan)


@dataclass(frozen=True)
class ComparedPromise:
    text: str
    kept: list[bool | None]  # In each plan. `None` where it was not made.


@dataclass(frozen=True)
class ComparePage:
    columns: list[Compared]
    pairs: list[tuple[str, str]]  # The page's own query
    download: list[tuple[str, str]]
    left_out: int
    planless: list[OptionView]
    searching: bool
    counts: list[CountRow]  # Of first, second and further choices
    promises: list[ComparedPromise]
    jobs: list[ComparedJob]
    differing: int
    every_job: bool
    limits: list[int]  # Those in no group that get a row, from 1
    period_grid: PeriodGrid | None
    asked: Asked | None = None  # If a question led here

    @classmethod
    def of(
        cls, service: Service, run: LoadedRun, picked: list[tuple[str, str]], every_job: bool, admit: Admission
    ) -> Self:
        """Each of `picked` is one of `COMPARED_PARAMETERS`, with its text."""
        picked = _with_a_second(run, list(dict.fromkeys(picked)))
        pairs = picked[:MAX_COMPARED]
        columns: list[Compared] = []
        for kind, reference in pairs:
            if kind == _PLAN:
                shown = outcome_of(service, run, reference)
                columns.append(Compared(_title_of(shown, len(columns) + 1), shown))
        options = option_views(service, run, _options(service, run, pairs), admit)
        for view in options:
            if view.shown:
                answer = view.answer_to_show
                columns.append(Compared(view.title, view.shown, answer.badge if answer else None))
        jobs = _jobs(run, columns)
        return cls(
            columns=columns,
            pairs=pairs,
            download=[(_PLAN, column.shown.reference) for column in columns],
            left_out=len(picked) - len(pairs),
            planless=[view for view in options if not view.shown],
            searching=any(view.searching for view in options),
            counts=_counts(run, columns),
            promises=_promises(columns),
            jobs=[job for job in jobs if every_job or job.differs],
            differing=sum(job.differs for job in jobs),
            every_job=every_job,
            limits=_limits(run, columns, every_job),
            period_grid=_period_grid(columns, every_job),
        )


def _with_a_second(run: LoadedRun, picked: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """A single one is compared with the plan in use, or else with the best."""
    origin = run.result.origin
    if len(picked) != 1 or origin is None:
        return picked
    other = (_PLAN, origin.id)
    if other in picked and len(run.result.anchor):
        other = (_PLAN, run.result.anchor.ids[0])
    return list(dict.fromkeys([other, *picked]))


def _title_of(shown: OutcomeView, position: int) -> str:
    """Its assumptions and its moves stand below, and other columns may have the same."""
    return shown.own_name or f"Plan {position}"


def _options(service: Service, run: LoadedRun, pairs: list[tuple[str, str]]) -> list[Option]:
    options = [service.options.get(run, key) for kind, key in pairs if kind in OPTION_PARAMETERS]
    queries = [Query.parse(text, run.instance, "answer") for kind, text in pairs if kind == _QUERY]
    for number, query in enumerate(queries, 1):
        options.append(Option(UNSAVED, f"Option {number}", str(query), run.record.created_at))
    return options


def _counts(run: LoadedRun, columns: list[Compared]) -> list[CountRow]:
    """Only where the values look like wishes."""
    if not any(column.shown.choices for column in columns):
        return []
    return count_rows(run.instance, [column.shown.outcome for column in columns])


def _jobs(run: LoadedRun, columns: list[Compared]) -> list[ComparedJob]:
    words = Words(run.instance)
    by_job = zip(*(_agents_of_jobs(column.shown.plan, words) for column in columns), strict=True)
    return [ComparedJob(words.job(job), list(agents)) for job, agents in enumerate(by_job, 1)]


def _agents_of_jobs(plan: Plan, words: Words) -> list[str]:
    dropped = dropped_jobs(plan)
    return ["dropped" if job in dropped else words.agent(team) for job, team in enumerate(plan.assignment, 1)]


def _limits(run: LoadedRun, columns: list[Compared], every_limit: bool) -> list[int]:
    def differs(number: int) -> bool:
        return len({column.shown.plan.slack[number - 1] for column in columns}) > 1

    return [number for number in single_limits(run.instance) if every_limit or differs(number)]


def _period_grid(columns: list[Compared], every_agent: bool) -> PeriodGrid | None:
    grids = [column.shown.period_grid for column in columns if column.shown.period_grid]
    if len(grids) < 2:
        return None
    return PeriodGrid.side_by_side(grids, [column.title for column in columns], every_agent)


def _promises(columns: list[Compared]) -> list[ComparedPromise]:
    made = [{promise.text: promise.is_kept for promise in column.shown.promises} for column in columns]
    texts = dict.fromkeys(text for promises in made for text in promises)
    return [ComparedPromise(text, [promises.get(text) for promises in made]) for text in texts]
