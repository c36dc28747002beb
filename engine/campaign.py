"""The bound-guided side of a run: which search gets the next turn, on which heap, and what the turns have shown.

Each heap first gets one exact turn that sees nothing of the others, so that problems which end there get the same
heaps on any number of workers. If one does not end, all searches share their plans, and take turns by weight.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from .bound.effort import SECOND
from .bound.proof import Proof
from .bound.scout import Notes
from .bound.task import GAIN, Task
from .bound.turns import ProofTurn, ScoutTurn, SolverTurn, TurnReport
from .execution import Stop
from .fi2pop.trial import Trial
from .heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, IOI_OBJECTIVE, IOI_VIOLATION, key_at
from .plan import Batch
from .result import NOTHING_KNOWN, NOTHING_MISSING, Result

Kind = Literal["proof", "scout", "solver", "seeded"]

_OPENING_SECONDS = 2.0
_MOST_OPENING_PAIRS = 2500
_TURN_SECONDS = 1.5
# The floor of `foi-slack` follows the best plan, so the end of a run leaves that alone and refills the heap.
_CLOSING_SHARE = 0.08
# This close to the bound, a better plan is a needle that the exact search finds sooner than the scouts do.
_NEARLY_PROVEN_STEPS = 2


@dataclass(eq=False)
class Line:
    """One kind of search on one heap, turn after turn."""

    kind: Kind
    heap: str
    turns: int = 0
    busy: int = 0
    spent: float = 0.0  # Seconds
    idle_turns: int = 0  # In a row, without a better heap
    floor: int = 0  # The floor that `proof` and `notes` hold for
    proof: Proof | None = None
    notes: Notes = field(default_factory=Notes)


class Campaign:
    def __init__(self, start: Result, workers: int) -> None:
        self._workers = workers
        self._start, self._instance, self._settings = start, start.instance, start.settings
        self._floor, self._tied = start.rules.floor, start.instance.is_mostly_ties
        self._value_step = Task.for_heap(FOI_OBJECTIVE, start.instance, start.rules).steps[GAIN]
        self._opening = start.instance.allowed.size <= _MOST_OPENING_PAIRS
        self.stage, self.ceilings = max(start.ledger.stage, 1), dict(start.ledger.ceilings)
        self.own_ceilings = dict(start.ledger.own_ceilings)
        self._displaced = start.heaps[FOI_SLACK][:0]
        order = (FOI_OBJECTIVE, IOI_VIOLATION, IOI_OBJECTIVE, FOI_SLACK)
        kinds: tuple[Kind, ...] = ("solver", "scout", "proof") if self._tied else ("scout", "proof", "solver")
        self._lines = [Line(kind, heap) for kind in kinds for heap in order]
        if start.settings.method == "both":
            self._lines.append(Line("seeded", FOI_OBJECTIVE))

    def finished(self, now: Result) -> bool:
        opened = not self._opening or all(line.turns and not line.busy for line in self._lines if line.kind == "proof")
        return opened and all(map(now.complete, HEAP_NAMES))

    def next_turn(self, now: Result, seconds_left: float) -> tuple[Line, Callable[[Stop], Any]] | None:
        weights = {line: weight for line in self._lines if (weight := self._weight(line, now, seconds_left))}
        if not weights:
            return None
        line = min(weights, key=lambda line: (line.busy, (line.spent + 0.3) / weights[line]))
        seconds = self._seconds(line)
        line.spent += seconds
        unit = self._unit(line, now, seconds)
        line.turns, line.busy = line.turns + 1, line.busy + 1
        return line, unit

    def take(self, line: Line, report: TurnReport, before: Result, after: Result) -> None:
        """`before` and `after` are the run without and with the turn's plans."""
        line.busy -= 1
        line.proof, line.notes = report.proof or line.proof, report.notes or line.notes
        line.idle_turns = 0 if _standing(after, line.heap) > _standing(before, line.heap) else line.idle_turns + 1
        if line.kind == "proof" and report.proof and not report.proof.finished:
            self._opening = False
        ceiling = report.ceiling
        if report.proof:
            parts = [each.proof for each in self._lines if each.heap == line.heap and each.proof]
            ceiling = max(part.ceiling for part in parts)
            unfinished = sum(not part.finished for part in parts)
            if line.heap == FOI_OBJECTIVE and unfinished < self._workers and (half := report.proof.divide()):
                self._lines.append(Line("proof", line.heap, line.turns, spent=line.spent, proof=half))
        for ceilings in (self.ceilings,) if line.kind == "solver" else (self.ceilings, self.own_ceilings):
            if line.heap != FOI_SLACK or line.floor == self._floor:
                ceilings[line.heap] = min(ceilings.get(line.heap, NOTHING_KNOWN), ceiling)
            if ceilings.get(FOI_OBJECTIVE) == NOTHING_MISSING and after.best_gain is None:
                ceilings[FOI_SLACK] = NOTHING_MISSING

    def follow(self, floor: int, leaders: Batch) -> None:
        """What was shown of `foi-slack` under one floor says nothing under another. Its leaders are a good start."""
        if floor != self._floor:
            self._floor = floor
            self.ceilings.pop(FOI_SLACK, None)
            self.own_ceilings.pop(FOI_SLACK, None)
            joined = Batch.join([leaders, self._displaced])
            self._displaced = joined[np.argsort(-joined.total_slack, kind="stable")[:3]]

    def _weight(self, line: Line, now: Result, seconds_left: float) -> float:
        """The line's share of the time, or 0 if it has nothing to do now."""
        heap, fixed_floor = line.heap, self._settings.min_objective is not None
        floor_settled = fixed_floor or now.best_proven or self.ceilings.get(FOI_OBJECTIVE) == NOTHING_MISSING
        if heap == FOI_SLACK and not (floor_settled or (line.kind == "scout" and now.best_gain is not None)):
            return 0
        if self._opening:
            return float(line.kind == "proof" and not line.turns)
        if now.complete(heap) or (line.busy and line.kind != "scout"):
            return 0
        closing = (
            not floor_settled
            and now.best_gain is not None
            and seconds_left < _CLOSING_SHARE * self._settings.time_limit
        )
        if closing and heap == FOI_OBJECTIVE and line.kind != "proof":
            return 0
        first, fading = heap == FOI_OBJECTIVE, max(0.6**line.idle_turns, 0.1)
        if line.kind == "proof":
            return self._proof_weight(line, now, seconds_left) * (5 if first else 1)
        if line.kind == "scout":
            # Among ties, swaps list the best plan's equals far sooner than the proof does.
            lead = 20 if self._tied else 3
            return 10 if closing and heap == FOI_SLACK else (lead if first else 1) * fading
        if line.kind == "seeded":
            return 0.1 * fading * (now.best_gain is not None)
        wanted = first or (heap == IOI_VIOLATION and now.best_gain is None)
        settled = len(now.heaps[heap]) and key_at(heap, now.heaps[heap], 0) >= now.ceiling(heap)
        if not wanted or settled:
            return 0
        if self._tied and first:
            return 20
        scouted = any(each.kind == "scout" and each.turns > each.busy for each in self._lines)
        return 1 if now.best_gain is None and scouted else 0.05 * (self._instance.allowed.size <= 10_000)

    def _proof_weight(self, line: Line, now: Result, seconds_left: float) -> float:
        if line.proof and line.proof.finished and (line.heap != FOI_SLACK or line.floor == self._floor):
            return 0
        # The work grows a little slower than the number of plans that are certain.
        certain = now.certain(line.heap)
        if certain and line.spent * (self._settings.heap_size / certain) ** 0.7 < 2 * seconds_left:
            return 4
        if line.heap == FOI_OBJECTIVE and not certain and now.best_gain is not None:
            gap = now.ceiling(FOI_OBJECTIVE)[0] - now.best_gain
            if gap <= _NEARLY_PROVEN_STEPS * self._value_step:
                return 1
        return max(0.6 ** (line.turns + 1), 0.08)

    def _seconds(self, line: Line) -> float:
        if self._opening:
            return min(_OPENING_SECONDS, self._settings.time_limit / 5)
        if line.kind == "solver":
            return min(4.0 * 2**line.turns, self._settings.time_limit / 3)
        return min(_TURN_SECONDS * (0.3 if line.turns == 0 else 1), self._settings.time_limit / 8)

    def _unit(self, line: Line, now: Result, seconds: float) -> Callable[[Stop], Any]:
        if line.heap == FOI_SLACK and line.floor != self._floor:
            line.floor, line.proof, line.notes.expanded = self._floor, None, set()
        self.stage += not self._opening
        if line.kind == "seeded":
            return _SeededTurn(_seeded_trial(now, self.stage, seconds))
        known = (self._start if self._opening else now).heaps[line.heap]
        task = Task.for_heap(line.heap, self._instance, now.rules)
        shared = (task, known, seconds, 0 if self._opening else self.stage, self._settings.seed)
        if line.kind == "proof":
            return ProofTurn(*shared, line.proof)
        if line.kind == "solver":
            return SolverTurn(*shared)
        leaders = [heap[:1] for name, heap in now.heaps.items() if name != line.heap]
        return ScoutTurn(
            *shared, line.notes, Batch.join([*leaders, self._displaced[: 3 * (line.heap == FOI_SLACK)]]).assignments
        )


@dataclass(frozen=True)
class _SeededTurn:
    trial: Trial

    def __call__(self, stop: Stop) -> TurnReport:
        return TurnReport(Batch.join(list(self.trial(stop).heaps.values())))


def _seeded_trial(now: Result, stage: int, seconds: float) -> Trial:
    settings, jobs = now.settings, len(now.instance.jobs)
    children = settings.feasible_population + settings.infeasible_population
    generations = max(1, min(settings.generations, int(seconds * SECOND / 3 / (children * (60 + jobs / 2)))))
    bars = {name: key_at(name, heap, -1) for name, heap in now.heaps.items() if len(heap) == settings.heap_size}
    founders = Batch.join([heap[:100] for heap in now.heaps.values()]).assignments
    brief = settings.model_copy(update={"generations": generations})
    return Trial(now.instance, brief, now.rules, settings.trials + stage, bars, stage, founders)


def _standing(result: Result, name: str) -> tuple[Any, ...]:
    """Rises when the heap gets better, and not when a plan only replaces its equal."""
    heap = result.heaps[name]
    return (len(heap), *(key_at(name, heap, row) for row in (0, len(heap) // 2, -1))) if len(heap) else (0,)
