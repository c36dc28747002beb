"""A run's four heaps while it goes on: what FI2Pop's trials and the solvers found, merged.

The two kinds of finds are kept apart, since the trials' heaps have to show what FI2Pop finds alone. Each of the run's
heaps is the best of both. Where all plans have the same total slack, `foi-slack` is not searched at all: it is the
top of `foi-objective`, down to the floor.
"""

from collections.abc import Iterable
from dataclasses import replace

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import TRIAL, Batch
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES, HeapSettings, key_at
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.query.result import Result
from elbowroom.scheduling.parameters import Fi2Pop
from elbowroom.scheduling.trials import Trials
from elbowroom.solvers.fi2pop.trial import TrialReport


class RunHeaps:
    def __init__(self, start: Result, parameters: Fi2Pop) -> None:
        self._instance = start.instance
        self._settings = start.settings
        self.heap_settings = start.heap_settings
        self.evaluations = start.evaluations
        self.trials = Trials(start, parameters)
        self.heaps = dict(start.heaps)

        self._searched = set(HEAP_NAMES)
        if start.instance.has_fixed_total_slack:
            self._searched.remove(FOI_SLACK)
        if start.settings.method == "fi2pop":
            self._by_solvers = {name: heap[:0] for name, heap in start.heaps.items()}
        else:
            self._by_solvers = {name: _without_trial_counts(heap) for name, heap in start.heaps.items()}

    def add_trial(self, report: TrialReport) -> None:
        self._follow_best(report.heaps[FOI_OBJECTIVE])
        self.evaluations += self.trials.take(report)
        self._merge(HEAP_NAMES)

    def add(self, found: Batch) -> None:
        """Offers a solver's plans to every heap."""
        floor_moved = self._follow_best(found)
        changed = {name for name in self._searched if self.heap_settings.admits(name, found).any()}
        for name in changed:
            self._by_solvers[name] = self.heap_settings.merge(name, self._by_solvers[name], found)
        if floor_moved:
            changed.add(FOI_SLACK)
        self._merge(changed)

    def slack_bound(self, objective_bound: Rank) -> HeapKey:
        """The dual bound of `foi-slack` from that of `foi-objective`, where all plans have the same total slack."""
        best = self.heaps[FOI_OBJECTIVE]
        # A plan can be missing because it has not been found, or because the full heap had no room for it.
        highest_missing_gain = objective_bound[0]
        if len(best) == self.heap_settings.size:
            highest_missing_gain = max(highest_missing_gain, int(best.gain[-1]))

        if highest_missing_gain <= -UNLIMITED:
            return NOTHING_MISSING
        if not len(best):
            return NOTHING_KNOWN
        if highest_missing_gain < self.heap_settings.floor:
            return NOTHING_MISSING
        if highest_missing_gain >= UNLIMITED:
            return NOTHING_KNOWN
        return int(best.total_slack[0]), highest_missing_gain

    def _follow_best(self, found: Batch) -> bool:
        """Moves the floor of `foi-slack` with the best plan, and says whether it did."""
        fitting = found[self.heap_settings.admits(FOI_OBJECTIVE, found)]
        gains = [*self.heaps[FOI_OBJECTIVE].gain[:1], *fitting.gain]
        best_gain = int(max(gains)) if gains else None
        heap_settings = HeapSettings.of(self._instance, self._settings, best_gain)
        if heap_settings == self.heap_settings:
            return False

        self.heap_settings = heap_settings
        self.trials.follow(heap_settings)
        if FOI_SLACK in self._searched:
            # The new floor evicts plans, and the best plans are at hand to take their places.
            by_solvers = self._by_solvers
            by_solvers[FOI_SLACK] = heap_settings.merge(FOI_SLACK, by_solvers[FOI_SLACK], by_solvers[FOI_OBJECTIVE])
        return True

    def _merge(self, changed: Iterable[str]) -> None:
        heaps = dict(self.heaps)  # Snapshots hold on to the old one.
        by_trials = self.trials.heaps
        for name in self._searched.intersection(changed):
            heaps[name] = self._best_of_both(name, self._by_solvers[name], by_trials[name])
        if FOI_SLACK not in self._searched:
            heaps[FOI_SLACK] = self.heap_settings.above_floor(heaps[FOI_OBJECTIVE])
        self.heaps = heaps

    def _best_of_both(self, name: str, by_solvers: Batch, by_trials: Batch) -> Batch:
        """Where one side has nothing to add, the other is taken as it is, which saves copying and storing it."""
        if not len(by_solvers):
            return by_trials
        if not len(by_trials):
            return by_solvers
        is_full = len(by_solvers) == self.heap_settings.size
        if is_full and key_at(name, by_trials, 0) < key_at(name, by_solvers, -1):
            return by_solvers
        return self.heap_settings.merge(name, by_solvers, by_trials)


def _without_trial_counts(heap: Batch) -> Batch:
    """The trials' own heaps bring those counts, and merging would add them up twice."""
    provenance = heap.provenance.copy()
    provenance[:, TRIAL:] = 0
    return replace(heap, provenance=provenance)
