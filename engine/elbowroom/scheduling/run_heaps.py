"""A run's four heaps while it goes on: what FI2Pop's trials and the solvers found, merged."""

from collections.abc import Iterable
from dataclasses import replace

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import TRIAL, Batch
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapSettings, Key, key_at
from elbowroom.query.result import NOTHING_KNOWN, NOTHING_MISSING, Result
from elbowroom.scheduling.trials import Trials
from elbowroom.solvers.fi2pop.trial import TrialReport


class RunHeaps:
    def __init__(self, start: Result) -> None:
        self._instance, self._settings = start.instance, start.settings
        self.heap_settings, self.evaluations = start.heap_settings, start.evaluations
        self.trials, self.heaps = Trials(start), dict(start.heaps)
        self._searched = [name for name in HEAP_NAMES if name != FOI_SLACK or not start.instance.has_fixed_total_slack]
        # Kept apart from the trials' heaps, which have to show what FI2Pop finds alone.
        self._by_solvers = {
            name: heap[:0] if start.settings.method == "fi2pop" else _without_trials(heap)
            for name, heap in start.heaps.items()
        }

    def add_trial(self, report: TrialReport) -> None:
        self._follow_best(report.heaps[FOI_OBJECTIVE])
        self.evaluations += self.trials.take(report)
        self._merge(HEAP_NAMES)

    def add(self, found: Batch) -> None:
        floor_moved = self._follow_best(found)
        changed = {name for name in self._searched if self.heap_settings.admits(name, found).any()}
        for name in changed:
            self._by_solvers[name] = self.heap_settings.merge(name, self._by_solvers[name], found)
        self._merge(changed | {FOI_SLACK} if floor_moved else changed)

    def slack_bound(self, gain_bound: Key) -> Key:
        """Where all plans have the same total slack, `foi-slack` is the top of `foi-objective`, and as complete."""
        best = self.heaps[FOI_OBJECTIVE]
        missing = max(gain_bound[0], int(best.gain[-1]) if len(best) == self.heap_settings.size else -UNLIMITED)
        if missing == -UNLIMITED or (len(best) and missing < self.heap_settings.floor):
            return NOTHING_MISSING
        return (int(best.total_slack[0]), missing) if len(best) and missing < UNLIMITED else NOTHING_KNOWN

    def _follow_best(self, found: Batch) -> bool:
        """Moves the floor of `foi-slack` with the best plan, and says whether it did."""
        fitting = found[self.heap_settings.admits(FOI_OBJECTIVE, found)]
        gains = [*self.heaps[FOI_OBJECTIVE].gain[:1], *fitting.gain]
        heap_settings = HeapSettings.of(self._instance, self._settings, int(max(gains)) if gains else None)
        if heap_settings == self.heap_settings:
            return False
        self.heap_settings, by_solvers = heap_settings, self._by_solvers
        self.trials.follow(heap_settings)
        if FOI_SLACK in self._searched:
            by_solvers[FOI_SLACK] = heap_settings.merge(FOI_SLACK, by_solvers[FOI_SLACK], by_solvers[FOI_OBJECTIVE])
        return True

    def _shuts_out(self, name: str, by_trials: Batch) -> bool:
        heap = self._by_solvers[name]
        return len(heap) == self.heap_settings.size and key_at(name, by_trials, 0) < key_at(name, heap, -1)

    def _merge(self, changed: Iterable[str]) -> None:
        self.heaps, by_trials = dict(self.heaps), self.trials.heaps
        for name in set(changed) & set(self._searched):
            if not len(self._by_solvers[name]):
                self.heaps[name] = by_trials[name]
            elif not len(by_trials[name]) or self._shuts_out(name, by_trials[name]):
                self.heaps[name] = self._by_solvers[name]
            else:
                self.heaps[name] = self.heap_settings.merge(name, self._by_solvers[name], by_trials[name])
        if FOI_SLACK not in self._searched:
            self.heaps[FOI_SLACK] = self.heap_settings.above_floor(self.heaps[FOI_OBJECTIVE])


def _without_trials(heap: Batch) -> Batch:
    provenance = heap.provenance.copy()
    provenance[:, TRIAL:] = 0
    return replace(heap, provenance=provenance)
