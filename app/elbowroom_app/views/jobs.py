"""Jobs: what forcing each pair costs, and so which choices are settled and which are free."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Self

from elbowroom.analysis.heap_facts import leeway_of
from elbowroom.analysis.sensitivity.cost_map import CostKind, CostMap, Freedom
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy, agent_in_query
from elbowroom.model.columns import Ban
from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom_app.language.bans import ban_phrase
from elbowroom_app.language.figures import capitalised, count, figure, listed
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import best_name
from elbowroom_app.views.highlights import leeway
from elbowroom_app.views.objective_alone import ObjectiveAlone

_CELLS_PER_PAGE = 2500
_CALLS_SHOWN = 6
_JOBS_FOR_SHADES = 200


@dataclass(frozen=True)
class Cell:
    text: str
    style: str
    meaning: str
    cost: Number | None = None  # Only where it is exact, and not the plan's own pair
    is_own: bool = False
    is_banned: bool = False  # Its text is the mark of a condition that forbids it


def _fixed_cells(alone: ObjectiveAlone) -> dict[CostKind, Cell]:
    """The cells that show no figure of their own."""
    return {
        CostKind.NOT_ALLOWED: Cell("", "zero", "not allowed"),
        CostKind.OWN: Cell("●", "spare3", f"in the best plan {alone.qualifier}".strip(), is_own=True),
        CostKind.FREE: Cell("0", "spare2", alone.free, 0),
        CostKind.NOTHING_FITS: Cell("×", "zero", "no plan fits"),
        CostKind.UNKNOWN: Cell("?", "bound", "not known"),
    }


def _freedoms_in_words(alone: ObjectiveAlone) -> dict[Freedom, str]:
    return {Freedom.SETTLED: "not free", Freedom.FREE: alone.free, Freedom.OPEN: "not known"}


def _banned_cell(ban: Ban, position: int) -> Cell:
    mark = ascii_lowercase[position] if position < len(ascii_lowercase) else "–"
    return Cell(mark, "zero", f"ruled out {ban_phrase(ban)}", is_banned=True)


class JobsMap:
    """What forcing each pair costs, against the best plan known."""

    def __init__(self, service: Service, run: LoadedRun, plan: Plan) -> None:
        self.study = service.questions.study(run, PairCostStudy)
        self._instance = run.instance
        self.alone = ObjectiveAlone.of(run.instance)
        self._fixed_cells = _fixed_cells(self.alone)
        self._costs = CostMap(self.study, run.instance, plan)
        self.best = self._costs.best_objective
        self.columns = list(run.instance.agents)
        if self._costs.has_unassigned_column:
            self.columns.append("No one")
        self.banned_cells = [_banned_cell(ban, position) for position, ban in enumerate(run.instance.bans)]
        # Exact costs come in three shades, with about a third of them in each.
        shortfalls = sorted(self._costs.shortfalls(_JOBS_FOR_SHADES)) or [0]
        self._shade_edges = [shortfalls[len(shortfalls) * thirds // 3] for thirds in (1, 2)]

    def cell(self, job: int, agent: int) -> Cell:
        cost = self._costs.cost(job, agent)
        if cost.kind == CostKind.NOT_ALLOWED and agent < len(self._instance.agents):
            for ban, cell in zip(self._instance.bans, self.banned_cells, strict=True):
                if ban.pairs[agent, job]:
                    return cell
        if cost.kind in self._fixed_cells:
            return self._fixed_cells[cost.kind]
        if cost.kind == CostKind.PLACES:
            return Cell(f"{cost.places} out", "over3", f"costs {count(cost.places, 'place')}")
        if cost.kind == CostKind.AT_LEAST_PLACES:
            return Cell(f"≥{cost.places} out", "over3", f"costs at least {count(cost.places, 'place')}")
        amount = figure(cost.amount)
        if cost.kind == CostKind.AT_MOST:
            return Cell(f"≤{amount}", "bound", f"costs at most {amount}")
        if cost.kind == CostKind.AT_LEAST:
            return Cell(f"≥{amount}", "bound", f"costs at least {amount}")
        assert cost.kind == CostKind.EXACT
        shade = 1 + bisect_left(self._shade_edges, self._costs.shortfall(job, agent))
        return Cell(amount, f"over{shade}", f"costs {amount}", cost.amount)

    def freedom(self, job: int) -> Freedom:
        return self._costs.freedom(job)

    def call(self, job: int) -> "Call | None":
        """Only where a cost is known exactly."""
        next_best = self._costs.next_best(job)
        if next_best is None:
            return None
        agent = agent_in_query(self._instance, next_best.agent)
        return Call(
            job=self._instance.jobs[job],
            agent=listed((self.columns[own] for own in sorted(self._costs.own_agents[job])), len(self.columns)),
            other=self.columns[next_best.agent],
            cost=next_best.cost,
            is_cheapest=next_best.is_cheapest,
            query=self.alone.question(f"budget=0&force.{job + 1}={agent}"),
        )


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
class Calls:
    """Which choices were close, and which are firm."""

    closest: list[Call]
    firmest: list[Call]
    freedoms: list[Freedom]  # Of each job
    best_name: str  # Of the plan that costs count from
    alone: ObjectiveAlone
    summary: str
    are_final: bool  # Even if the rest of the map is still filling in
    doubt: str
    filling: bool
    failed: bool

    @classmethod
    def of(cls, run: LoadedRun, jobs_map: JobsMap) -> Self:
        assert run.result.best is not None
        words = Words(run.instance)
        jobs = range(len(run.instance.jobs))
        freedoms = [jobs_map.freedom(job) for job in jobs]
        sentences = _summary(Counter(freedoms), words, jobs_map.alone)
        is_beaten = jobs_map.best != run.result.best.objective
        # The leeway counts from the run's best plan, and from the stored plans, which may know fewer free moves.
        stored = leeway_of(run.result)
        if not is_beaten and stored is not None and stored.loss and not jobs_map.alone.notice:
            sentences.insert(0, leeway(run))
        doubt = ""
        if not run.result.best_proven:
            found = f"{words.value(jobs_map.best)}, the best found{' by these searches' if is_beaten else ''}"
            doubt = f"Costs count from {found}, which the run has not proven to be the best."

        calls = sorted(filter(None, map(jobs_map.call, jobs)), key=lambda call: call.cost)
        dearest_first = reversed(calls[_CALLS_SHOWN:])
        firm = [call for call in dearest_first if call.is_cheapest and call.cost]
        return cls(
            closest=calls[:_CALLS_SHOWN],
            firmest=firm[:_CALLS_SHOWN],
            freedoms=freedoms,
            best_name=best_name(run.result),
            alone=jobs_map.alone,
            summary=" ".join(filter(None, sentences)),
            are_final=jobs_map.study.has_closest_calls,
            doubt=doubt,
            filling=run.record.is_ready and not jobs_map.study.done,
            failed=jobs_map.study.failed,
        )


@dataclass(frozen=True)
class JobsTable:
    has_bounds: bool
    has_empty_cells: bool
    bans: list[Cell]  # For the key
    filters: dict[Freedom | None, str]
    only: Freedom | None
    columns: list[str]
    rows: list[JobRow]
    window: slice
    total: int


@dataclass(frozen=True)
class JobsPage:
    """It has neither part without a plan that fits."""

    calls: Calls | None = None
    table: JobsTable | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, offset: int, only: Freedom | None) -> Self:
        best = run.result.best
        if best is None:
            return cls()
        jobs_map = JobsMap(service, run, best)
        calls = Calls.of(run, jobs_map)
        chosen = [job for job, freedom in enumerate(calls.freedoms) if only in (None, freedom)]
        jobs_per_page = max(3, min(200, _CELLS_PER_PAGE // len(run.instance.agents)))
        window = slice(offset, offset + jobs_per_page)
        rows = [_row(run, jobs_map, job) for job in chosen[window]]
        filters: dict[Freedom | None, str] = {None: "All"}
        for freedom, name in _freedoms_in_words(jobs_map.alone).items():
            if freedom in calls.freedoms:
                filters[freedom] = capitalised(name)
        table = JobsTable(
            has_bounds=any(cell.style == "bound" for row in rows for cell, _ in row.cells),
            has_empty_cells=any(not cell.text for row in rows for cell, _ in row.cells),
            bans=jobs_map.banned_cells,
            filters=filters,
            only=only,
            columns=jobs_map.columns,
            rows=rows,
            window=window,
            total=len(chosen),
        )
        return cls(calls, table)


def _summary(counts: Counter[Freedom], words: Words, alone: ObjectiveAlone) -> list[str]:
    harm = "lowering" if words.instance.sense == "max" else "raising"
    for_free = f"without {harm} the plan’s {words.noun.lower()}" if alone.notice else alone.for_free
    sentences = []
    if counts[Freedom.FREE]:
        sentences.append(f"{words.jobs(counts[Freedom.FREE])} can move {for_free}.")
    if counts[Freedom.SETTLED] == counts.total():
        sentences.append(f"No {words.job_noun} can move {for_free}.")
    elif counts[Freedom.SETTLED]:
        how = "" if counts[Freedom.FREE] else f" move {for_free}"
        sentences.append(f"{words.jobs(counts[Freedom.SETTLED])} cannot{how}.")
    if counts[Freedom.OPEN]:
        is_free = f"is possible {alone.for_free}" if alone.notice else "is free"
        sentences.append(f"For {words.jobs(counts[Freedom.OPEN])}, it is not known whether a move {is_free}.")
    return sentences


def _row(run: LoadedRun, jobs_map: JobsMap, job: int) -> JobRow:
    cells = []
    for agent in range(len(jobs_map.columns)):
        cell = jobs_map.cell(job, agent)
        target = agent_in_query(run.instance, agent)
        query = f"budget=0&{'forbid' if cell.is_own else 'force'}.{job + 1}={target}"
        cells.append((cell, jobs_map.alone.question(query)))
    freedom = _freedoms_in_words(jobs_map.alone)[jobs_map.freedom(job)]
    return JobRow(run.instance.jobs[job], freedom, cells)
