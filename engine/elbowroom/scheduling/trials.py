"""A run's independent FI2Pop trials: which to run next, and the heaps that they fill between them."""

from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import no_plans
from elbowroom.model.plan import Batch
from elbowroom.query.coverage import Coverage
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapSettings, Key, key_at
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING, Result, TrialLedger
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport

# Trials count as this stage of a run, after the opening exact search.
_STAGE = 1
_RESERVE_HEAPS = 8
_RESERVE_CELLS = 2_000_000


class Trials:
    """The floor of `foi-slack` follows the best plan, and a heap filled under a looser floor has evicted plans that
    the final floor wants. So that heap has a reserve beneath it, and we note the best rank that was ever dropped.
    If the reserve runs dry, the trials are played again, child for child, under the final floor. Either way the
    heaps depend on the seed, and not on which trials ran side by side.
    """

    def __init__(self, start: Result) -> None:
        self._instance, self._settings, self._heap_settings = start.instance, start.settings, start.heap_settings
        self._numbers = range(1, 1 if start.settings.method == "bound" else start.settings.trials + 1)
        size = self._heap_settings.size
        self._reserve_size = max(size, min(_RESERVE_HEAPS * size, _RESERVE_CELLS // len(start.instance.places.job)))
        self._under_way: set[int] = set()
        self._cut_short: set[int] = set()
        ledger = start.ledger.trials
        self._done, self._to_replay = set(ledger.done), set(ledger.to_replay)
        self._dropped, self._dropped_too_soon = ledger.dropped, ledger.dropped_too_soon
        self.seconds = 0.0  # That the trials have taken
        self.kept = dict(start.trial_heaps) or dict.fromkeys(HEAP_NAMES, no_plans(start.instance))

    @property
    def heaps(self) -> dict[str, Batch]:
        return {name: heap[: self._heap_settings.size] for name, heap in self.kept.items()}

    @property
    def ledger(self) -> TrialLedger:
        return TrialLedger(sorted(self._done), sorted(self._to_replay), self._dropped, self._dropped_too_soon)

    @property
    def share_done(self) -> float:
        return len(self._done) / len(self._numbers) if self._numbers else 1.0

    @property
    def finished(self) -> bool:
        return len(self._done) == len(self._numbers) and not self._to_replay

    def next_trial(self) -> Trial | None:
        fresh = (number for number in self._numbers if number not in self._done and number not in self._under_way)
        number = next(fresh, None) or min(self._to_replay - self._under_way, default=None)
        if number is None:
            return None
        self._under_way.add(number)
        cutoffs = {
            name: key_at(name, heap, -1) for name, heap in self.kept.items() if len(heap) >= self._heap_settings.size
        }
        cutoffs[FOI_SLACK] = NOTHING_KNOWN if self._instance.has_fixed_total_slack else self._dropped
        return Trial(self._instance, self._settings, self._heap_settings, number, cutoffs, _STAGE)

    def follow(self, heap_settings: HeapSettings) -> None:
        """Take on the run's rules, whose floor may have risen."""
        if heap_settings != self._heap_settings:
            if heap_settings.floor < self._heap_settings.floor < UNLIMITED:  # Only with within_percent above 100
                self._dropped = NOTHING_KNOWN
            self._heap_settings = heap_settings
            self._dropped, self._dropped_too_soon = NOTHING_MISSING, max(self._dropped, self._dropped_too_soon)
            self._keep_for_slack(self.kept[FOI_SLACK][:0])
            self._replay_if_reserve_ran_dry()

    def take(self, report: TrialReport) -> int:
        """Merge a trial's heaps, and return how many of its children had not been counted before."""
        self._under_way.discard(report.trial)
        self.seconds += report.seconds
        self._to_replay.discard(report.trial)
        replayed = report.trial in self._done
        if not report.finished and replayed:
            self._to_replay.add(report.trial)
        (self._done if report.finished else self._cut_short).add(report.trial)
        for name in () if replayed else set(HEAP_NAMES) - {FOI_SLACK}:
            self.kept[name] = self._heap_settings.merge(name, self.kept[name], report.heaps[name])

        roomy, best = report.heaps[FOI_SLACK], report.heaps[FOI_OBJECTIVE]
        if self._instance.has_fixed_total_slack:
            self._keep_for_slack(best)
        elif report.floor < UNLIMITED:
            if report.floor > self._heap_settings.floor:
                self._note_dropped(NOTHING_KNOWN, report.floor)
            if len(roomy) == self._heap_settings.size:
                last = np.lexsort((roomy.gain, roomy.total_slack))[0]
                self._note_dropped(key_at(FOI_SLACK, roomy, last), report.floor)
            self._keep_for_slack(roomy)
        elif len(best) < self._heap_settings.size or best.gain.min() < self._heap_settings.floor:
            self._keep_for_slack(best)  # It began before there was a floor, but its best plans reach below it.
        else:
            self._to_replay.add(report.trial)
        self._replay_if_reserve_ran_dry()
        return 0 if replayed else report.evaluations

    def coverage(self) -> dict[str, Coverage]:
        ran = sorted(self._cut_short | self._done)
        return {name: Coverage.of(heap, ran) for name, heap in self.heaps.items()} if ran else {}

    def _keep_for_slack(self, found: Batch) -> None:
        if self._instance.has_fixed_total_slack:
            self.kept[FOI_SLACK] = self._heap_settings.above_floor(self.kept[FOI_OBJECTIVE])
            return
        reserve = replace(self._heap_settings, size=self._reserve_size).merge(FOI_SLACK, self.kept[FOI_SLACK], found)
        if len(reserve) == self._reserve_size:
            self._note_dropped(key_at(FOI_SLACK, reserve, -1), self._heap_settings.floor)
        self.kept[FOI_SLACK] = reserve

    def _note_dropped(self, key: Key, floor: int) -> None:
        if floor == self._heap_settings.floor:
            self._dropped = max(self._dropped, key)
        else:
            self._dropped_too_soon = max(self._dropped_too_soon, key)

    def _replay_if_reserve_ran_dry(self) -> None:
        if not self.finished or self._dropped_too_soon == NOTHING_MISSING:
            return
        reserve, size = self.kept[FOI_SLACK], self._heap_settings.size
        if len(reserve) < size or key_at(FOI_SLACK, reserve, size - 1) <= self._dropped_too_soon:
            self.kept[FOI_SLACK] = reserve[:0]
            self._to_replay = set(self._done)
            self._dropped = self._dropped_too_soon = NOTHING_MISSING
