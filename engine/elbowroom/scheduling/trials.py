"""A run's independent FI2Pop trials: which to run next, and the heaps that they fill between them.

These heaps must depend on the seed alone, and not on which trials ran side by side. For three of them that is so,
since the order of merges makes no difference. The trouble is `foi-slack`, whose floor follows the best plan. Filled
under a loose floor, it evicts plans that a later floor wants: say it holds two plans, and a roomy plan worth 90
evicts a tighter one worth 99. When the floor rises to 95, the roomy plan goes, and the other is lost.

So that heap keeps a *reserve* of plans beneath its last entry, and we note the best rank that was ever dropped
under an earlier floor. If in the end the heap's last entry is ahead of that rank, no lost plan belongs in it.
Otherwise the reserve has *run dry*, and the trials are *replayed*, child for child, under the final floor.
"""

from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import no_plans
from elbowroom.model.plan import Batch
from elbowroom.query.coverage import Coverage
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapSettings, key_at
from elbowroom.query.ledger import TrialLedger
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.query.result import Result
from elbowroom.scheduling.parameters import Fi2Pop
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport

# Trials count as this stage of a run, after the opening exact search.
TRIALS_STAGE = 1


class Trials:
    def __init__(self, start: Result, parameters: Fi2Pop) -> None:
        self._instance = start.instance
        self._settings = start.settings
        self._heap_settings = start.heap_settings

        count = 0 if start.settings.method == "bound" else start.settings.trials
        self._numbers = range(1, count + 1)
        size = self._heap_settings.size
        affordable = parameters.reserve_cells // len(start.instance.places.job)
        self._reserve_size = max(size, min(parameters.reserve_heaps * size, affordable))

        ledger = start.ledger.trials
        self._done = set(ledger.done)
        self._to_replay = set(ledger.to_replay)
        self._under_way: set[int] = set()
        self._cut_short: set[int] = set()
        self._dropped = ledger.dropped  # The best rank dropped from `foi-slack` under the present floor
        self._dropped_too_soon = ledger.dropped_too_soon  # The same, under any earlier floor
        # The four heaps, `foi-slack` with its reserve.
        self.kept = dict(start.trial_heaps) or dict.fromkeys(HEAP_NAMES, no_plans(start.instance))

    @property
    def heaps(self) -> dict[str, Batch]:
        return {name: heap[: self._heap_settings.size] for name, heap in self.kept.items()}

    @property
    def ledger(self) -> TrialLedger:
        return TrialLedger(sorted(self._done), sorted(self._to_replay), self._dropped, self._dropped_too_soon)

    @property
    def fraction_done(self) -> float:
        return len(self._done) / len(self._numbers) if self._numbers else 1.0

    @property
    def finished(self) -> bool:
        return len(self._done) == len(self._numbers) and not self._to_replay

    def coverage(self) -> dict[str, Coverage]:
        ran = sorted(self._cut_short | self._done)
        if not ran:
            return {}
        return {name: Coverage.of(heap, ran) for name, heap in self.heaps.items()}

    def next_trial(self) -> Trial | None:
        number = self._next_number()
        if number is None:
            return None
        self._under_way.add(number)

        size = self._heap_settings.size
        cutoffs = {name: key_at(name, heap, -1) for name, heap in self.kept.items() if len(heap) >= size}
        if self._instance.has_fixed_total_slack:
            cutoffs[FOI_SLACK] = NOTHING_KNOWN  # No plan passes this. The heap is taken from `foi-objective`.
        else:
            cutoffs[FOI_SLACK] = self._dropped
        return Trial(self._instance, self._settings, self._heap_settings, number, cutoffs, TRIALS_STAGE)

    def _next_number(self) -> int | None:
        """Replays come last, when the floor is least likely to move again."""
        for number in self._numbers:
            if number not in self._done and number not in self._under_way:
                return number
        return min(self._to_replay - self._under_way, default=None)

    def follow(self, heap_settings: HeapSettings) -> None:
        """Takes on the run's heap settings, whose floor may have moved."""
        if heap_settings == self._heap_settings:
            return
        # A floor falls only with within_percent above 100. Then any plan that the old one refused may be wanted.
        if heap_settings.floor < self._heap_settings.floor < UNLIMITED:
            self._dropped = NOTHING_KNOWN
        self._heap_settings = heap_settings
        self._dropped_too_soon = max(self._dropped, self._dropped_too_soon)
        self._dropped = NOTHING_MISSING

        no_new_plans = self.kept[FOI_SLACK][:0]
        self._keep_for_slack(no_new_plans)  # This evicts what the new floor does not admit.
        self._replay_if_reserve_ran_dry()

    def take(self, report: TrialReport) -> int:
        """Merges a trial's heaps, and returns how many of its children had not been counted before."""
        is_replay = report.trial in self._done
        self._under_way.discard(report.trial)
        self._to_replay.discard(report.trial)
        if report.finished:
            self._done.add(report.trial)
        else:
            self._cut_short.add(report.trial)
            if is_replay:
                self._to_replay.add(report.trial)

        if not is_replay:
            for name in set(HEAP_NAMES) - {FOI_SLACK}:
                self.kept[name] = self._heap_settings.merge(name, self.kept[name], report.heaps[name])
        self._take_for_slack(report)
        self._replay_if_reserve_ran_dry()
        return 0 if is_replay else report.evaluations

    def _take_for_slack(self, report: TrialReport) -> None:
        best = report.heaps[FOI_OBJECTIVE]
        if self._instance.has_fixed_total_slack:
            self._keep_for_slack(best)
        elif report.floor < UNLIMITED:
            self._note_what_the_trial_dropped(report)
            self._keep_for_slack(report.heaps[FOI_SLACK])
        elif len(best) < self._heap_settings.size or best.gain.min() < self._heap_settings.floor:
            # It began before there was a floor, but its best plans include all that it met above the present one.
            self._keep_for_slack(best)
        else:
            self._to_replay.add(report.trial)

    def _note_what_the_trial_dropped(self, report: TrialReport) -> None:
        if report.floor > self._heap_settings.floor:  # It refused plans of any rank that are admitted by now.
            self._note_dropped(NOTHING_KNOWN, report.floor)
        roomy = report.heaps[FOI_SLACK]
        if len(roomy) == self._heap_settings.size:
            last = np.lexsort((roomy.gain, roomy.total_slack))[0]  # A trial's heaps come unsorted.
            self._note_dropped(key_at(FOI_SLACK, roomy, last), report.floor)

    def _keep_for_slack(self, found: Batch) -> None:
        if self._instance.has_fixed_total_slack:
            self.kept[FOI_SLACK] = self._heap_settings.above_floor(self.kept[FOI_OBJECTIVE])
            return
        with_reserve = replace(self._heap_settings, size=self._reserve_size)
        reserve = with_reserve.merge(FOI_SLACK, self.kept[FOI_SLACK], found)
        if len(reserve) == self._reserve_size:
            self._note_dropped(key_at(FOI_SLACK, reserve, -1), self._heap_settings.floor)
        self.kept[FOI_SLACK] = reserve

    def _note_dropped(self, rank: HeapKey, floor: int) -> None:
        if floor == self._heap_settings.floor:
            self._dropped = max(self._dropped, rank)
        else:
            self._dropped_too_soon = max(self._dropped_too_soon, rank)

    def _replay_if_reserve_ran_dry(self) -> None:
        if not self.finished or self._dropped_too_soon == NOTHING_MISSING:
            return
        reserve = self.kept[FOI_SLACK]
        size = self._heap_settings.size
        if len(reserve) >= size and key_at(FOI_SLACK, reserve, size - 1) > self._dropped_too_soon:
            return
        self.kept[FOI_SLACK] = reserve[:0]
        self._to_replay = set(self._done)
        self._dropped = NOTHING_MISSING
        self._dropped_too_soon = NOTHING_MISSING
