"""A run's four heaps while it goes on: what FI2Pop's trials and the solvers found, merged."""

from collections.abc import Iterable
from dataclasses import replace

from elbowroom.model.plan import TRIAL, Batch
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapSettings
from elbowroom.query.result import Result
from elbowroom.scheduling.trials import Trials
from elbowroom.solvers.fi2pop.trial import TrialReport


class RunHeaps:
    def __init__(self, start: Result) -> None:
        self._instance, self._settings = start.instance, start.settings
        self.heap_settings, self.evaluations = start.heap_settings, start.evaluations
        self.trials, self.heaps = Trials(start), dict(start.heaps)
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
        changed = {name for name in HEAP_NAMES if self.heap_settings.admits(name, found).any()}
        for name in changed:
            self._by_solvers[name] = self.heap_settings.merge(name, self._by_solvers[name], found)
        self._merge(changed | {FOI_SLACK} if floor_moved else changed)

    def _follow_best(self, found: Batch) -> bool:
        """Moves the floor of `foi-slack` with the best plan, and says whether it did."""
        fitting = found[self.heap_settings.admits(FOI_OBJECTIVE, found)]
        gains = [*self.heaps[FOI_OBJECTIVE].gain[:1], *fitting.gain]
        heap_settings = HeapSettings.of(self._instance, self._settings, int(max(gains)) if gains else None)
        if heap_settings == self.heap_settings:
            return False
        self.heap_settings, by_solvers = heap_settings, self._by_solvers
        self.trials.follow(heap_settings)
        by_solvers[FOI_SLACK] = heap_settings.merge(FOI_SLACK, by_solvers[FOI_SLACK], by_solvers[FOI_OBJECTIVE])
        return True

    def _merge(self, changed: Iterable[str]) -> None:
        self.heaps, by_trials = dict(self.heaps), self.trials.heaps
        for name in changed:
            if not len(self._by_solvers[name]):
                self.heaps[name] = by_trials[name]
            elif not len(by_trials[name]):
                self.heaps[name] = self._by_solvers[name]
            else:
                self.heaps[name] = self.heap_settings.merge(name, self._by_solvers[name], by_trials[name])


def _without_trials(heap: Batch) -> Batch:
    provenance = heap.provenance.copy()
    provenance[:, TRIAL:] = 0
    return replace(heap, provenance=provenance)
