"""Jobs: what forcing each pair costs, and so which choices are settled and which are free."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, Self

from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.model.decimals import UNLIMITED, Number
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import NO_AGENT
from elbowroom_app.language.figures import count, figure
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.highlights import leeway

Freedom = Literal["free", "settled", "open"]

_CELLS_PER_PAGE, _CALLS_SHOWN = 2500, 6
_FREEDOM_IN_WORDS = {"settled": "not free", "free": "free", "open": "not known"}


@dataclass(frozen=True)
class Cell:
    text: str
    style: str
    meaning: str
    cost: Number | None = None  # Only where it is exact, and not the plan's own pair
    is_own: bool = False


class JobsMap:
    """What forcing each pair costs, against the best plan known."""

    def __init__(self, service: Service, run: LoadedRun, plan: Plan) -> None:
        self.study = study = service.questions.study(run, PairCostStudy)
        self._found, self._limit, self._instance = study.found, study.limit, run.instance
        self._own = [{agent - 1 for agent in team} or {len(run.instance.agents)} for team in teams_of(plan)]
        self._best = max(map(max, self._found))
        costs = sorted(self._best - gain for row in self._found[:200] for gain in row if -UNLIMITED < gain < self._best)
        self._shades = [costs[len(costs) * part // 3] for part in (1, 2)] if costs else [0, 0]
        self.columns = (
            [*run.instance.agents, "No one"] if (run.instance.places.least == 0).any() else list(run.instance.agents)
        )

    @property
    def best(self) -> Number:
        """What costs count from. The map's own searches may have beaten the run's best plan."""
        return self._instance.objective(self._best)

    def cell(self, job: int, agent: int) -> Cell:
        found, limit = self._found[job][agent], self._limit[job][agent]
        if not self._instance.arrays.allowed[job, agent] or (
            agent == len(self._instance.agents) and self._instance.places.least[job]
        ):
            return Cell("", "zero", "not allowed")
        if found == self._best and agent in self._own[job]:
            return Cell("●", "spare3", "in the best plan", is_own=True)
        if found == self._best:
            return Cell("0", "spare2", "free", 0)
        if limit == -UNLIMITED:
            return Cell("×", "zero", "no plan fits")
        if lost := self._instance.split_gain(max(found, limit) - self._best)[0]:
            exact = self._instance.split_gain(max(found, -UNLIMITED // 2) - self._best)[0] == lost
            return Cell(
                f"{'' if exact else '≥'}{lost} out",
                "over3",
                f"costs {'' if exact else 'at least '}{count(lost, 'place')}",
            )
        if found > -UNLIMITED and self._instance.split_gain(found - self._best)[0]:
            return Cell("?", "bound", "not known")
        if found >= limit:
            shade, cost = 1 + sum(self._best - found > edge for edge in self._shades), self._cost(found)
            return Cell(figure(cost), f"over{shade}", f"costs {figure(cost)}", cost)
        if found > -UNLIMITED:
            return Cell(f"≤{figure(self._cost(found))}", "bound", f"costs at most {figure(self._cost(found))}")
        if limit < self._best:
            return Cell(f"≥{figure(self._cost(limit))}", "bound", f"costs at least {figure(self._cost(limit))}")
        return Cell("?", "bound", "not known")

    def freedom(self, job: int) -> Freedom:
        """Whether the job has a second place that costs nothing."""
        found, limit = self._found[job], self._limit[job]
        if found.count(self._best) > len(self._own[job]):
            return "free"
        return "settled" if sum(each >= self._best for each in limit) <= len(self._own[job]) else "open"

    def call(self, job: int) -> "Call | None":
        """Only where a cost is known exactly."""
        found, limit, own = self._found[job], self._limit[job], self._own[job]
        others = [agent for agent in range(len(self.columns)) if agent not in own]
        exact = [agent for agent in others if limit[agent] <= found[agent] > -UNLIMITED]
        other = max(exact, key=found.__getitem__, default=None)
        if other is None or (cost := self.cell(job, other).cost) is None:
            return None
        target = other + 1 if other < len(self._instance.agents) else NO_AGENT
        holders = ", ".join(self.columns[agent] if agent < len(self.columns) else "No one" for agent in sorted(own))
        is_cheapest = all(limit[agent] <= found[other] for agent in others)
        return Call(
            self._instance.jobs[job],
            holders,
            self.columns[other],
            cost,
            is_cheapest,
            f"budget=0&force.{job + 1}={target}",
        )

    def _cost(self, gain: int) -> Number:
        return abs(self._instance.objective(self._best - gain))


@dataclass(frozen=True)
class JobRow:
    name: str
    freedom: str
    cells: list[tuple[Cell, str]]  # Each with the query that asks why


@dataclass(frozen=True)
class Call:
    """A job with its cheapest other place."""

    job: str
    agent: str
    other: str
    cost: Number
    is_cheapest: bool  # No other place can cost less
    query: str


@dataclass(frozen=True)
class JobsTable:
    closest: list[Call]
    firmest: list[Call]
    has_bounds: bool
    summary: str
    doubt: str
    failed: bool
    filters: dict[Freedom | None, str]
    only: Freedom | None
    columns: list[str]
    rows: list[JobRow]
    window: slice
    total: int


@dataclass(frozen=True)
class JobsPage:
    table: JobsTable | None  # The map needs a plan that fits
    filling: bool = False

    @classmethod
    def of(cls, service: Service, run: LoadedRun, offset: int, only: Freedom | None) -> Self:
        instance, best = run.instance, run.result.best
        if best is None:
            return cls(None)
        jobs_map = JobsMap(service, run, best)
        freedoms = [jobs_map.freedom(job) for job in range(len(instance.jobs))]
        chosen, counts = [job for job, freedom in enumerate(freedoms) if only in (None, freedom)], Counter(freedoms)
        window = slice(offset, offset + max(3, min(200, _CELLS_PER_PAGE // len(instance.agents))))
        beaten, doubt = jobs_map.best != best.objective, ""
        if not run.result.best_proven:
            found = f"{Words(instance).value(jobs_map.best)}, the best found{' by these searches' if beaten else ''}"
            doubt = f"Costs count from {found}, which the run has not proven to be the best."
        filters: dict[Freedom | None, str] = {None: "All", "settled": "Not free", "free": "Free", "open": "Not known"}
        calls = sorted(
            filter(None, (jobs_map.call(job) for job in range(len(instance.jobs)))), key=lambda call: call.cost
        )
        closest, rows = calls[:_CALLS_SHOWN], [_row(run, jobs_map, job) for job in chosen[window]]
        table = JobsTable(
            closest=closest,
            firmest=[call for call in calls[: _CALLS_SHOWN - 1 : -1] if call.is_cheapest and call.cost][:_CALLS_SHOWN],
            has_bounds=any(cell.style == "bound" for row in rows for cell, _ in row.cells),
            summary=" ".join(filter(None, ["" if beaten else leeway(run), *_summary(counts, Words(instance))])),
            doubt=doubt,
            failed=jobs_map.study.failed,
            filters={value: name for value, name in filters.items() if value is None or counts[value]},
            only=only,
            columns=jobs_map.columns,
            rows=rows,
            window=window,
            total=len(chosen),
        )
        return cls(table, run.record.ended and not jobs_map.study.done)


def _summary(counts: Counter[Freedom], words: Words) -> list[str]:
    sentences = [f"{words.jobs(counts['free'])} can move for free."] if counts["free"] else []
    if counts["settled"] == counts.total():
        sentences.append(f"No {words.job_noun} can move for free.")
    elif counts["settled"]:
        sentences.append(f"{words.jobs(counts['settled'])} cannot move for free.")
    if counts["open"]:
        sentences.append(f"For {words.jobs(counts['open'])}, it is not known whether a move is free.")
    return sentences


def _row(run: LoadedRun, jobs_map: JobsMap, job: int) -> JobRow:
    cells = []
    for agent in range(len(jobs_map.columns)):
        cell, target = jobs_map.cell(job, agent), agent + 1 if agent < len(run.instance.agents) else NO_AGENT
        cells.append((cell, f"budget=0&{'forbid' if cell.is_own else 'force'}.{job + 1}={target}"))
    return JobRow(run.instance.jobs[job], _FREEDOM_IN_WORDS[jobs_map.freedom(job)], cells)
