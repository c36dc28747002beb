"""Stored proofs and bounds, and how those that turn out wrong are withdrawn."""

from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Batch
from elbowroom.query.heaps import FOI_SLACK, HEAP_NAMES, Key, key_at
from elbowroom.query.result import CLAIMS_REVISION, Ledger, Result
from elbowroom.solvers.stop import Stop

# Revision 0 took HiGHS's bounds with no margin, and let it round them. That goes wrong only on larger numbers.
_MAX_HARMLESS_COEFFICIENT = 1_000


def reviewed(result: Result) -> Result:
    """A run from an earlier revision, with the bounds that still stand. Its plans all stay."""
    if result.ledger.claims_revision == 0:
        result = _with_margins_in_mind(result)
    # Up to revision 1, a bound of HiGHS stood even if a later step found a plan that beat it.
    if beats_highs(result, result.stored):
        result = without_highs(result)
    return result.with_ledger(replace(result.ledger, claims_revision=CLAIMS_REVISION))


def beats_highs(result: Result, plans: Batch) -> bool:
    """Whether one of the plans, evaluated on the run's problem, ranks ahead of a bound that rests on HiGHS."""
    for name in result.heaps_that_rest_on_highs:
        leaders = result.heap_settings.merge(name, plans)
        if len(leaders) and key_at(name, leaders, 0) > result.dual_bound(name):
            return True
    return False


def without_highs(result: Result) -> Result:
    """With only the bounds that our own search has shown."""
    return result.with_ledger(replace(result.ledger, ceilings=dict(result.ledger.own_ceilings)))


def _with_margins_in_mind(result: Result) -> Result:
    """Revision 0 did not record whose a bound was."""
    ledger = result.ledger
    if _ended_in_the_opening(result):
        ledger = replace(ledger, own_ceilings=ledger.ceilings)
    elif _largest_coefficient(result.instance) <= _MAX_HARMLESS_COEFFICIENT:
        # HiGHS bounds only the first rank, so a dual bound below that is ours.
        own = {
            name: dual_bound
            for name, dual_bound in ledger.ceilings.items()
            if len(result.heaps[name]) and dual_bound < key_at(name, result.heaps[name], 0)
        }
        ledger = replace(ledger, own_ceilings=own)
    elif ledger.ceilings:
        ledger = replace(ledger, ceilings={}, own_ceilings={}, withdrawn=True)
    return result.with_ledger(ledger)


def _ended_in_the_opening(result: Result) -> bool:
    """Then HiGHS had no turn, unless the run inherited its bounds."""
    methods = result.stored.provenance[:, ORIGIN] % ORIGINS_PER_STAGE
    return result.ledger.stage <= 1 and METHODS.index("earlier-run") not in methods


def _largest_coefficient(instance: Instance) -> int:
    value_step = instance.value_step
    largest_value = int(np.abs(instance.scaled_values).max()) // value_step
    return max(largest_value, int(instance.scaled_sizes.max()) // instance.size_step)


@dataclass(frozen=True)
class Recheck:
    """A unit of work that searches a run's bounds again. The heaps stay as they are, and so does every link."""

    result: Result

    def __call__(self, stop: Stop) -> Ledger:
        from elbowroom.scheduling.run import run_here

        old = self.result
        settings = old.settings.model_copy(update={"method": "bound"})
        new = run_here(old.continued(settings), 1, cancelled=stop)

        def for_old_heaps(bounds: dict[str, Key]) -> dict[str, Key]:
            valid = {}
            for name in HEAP_NAMES:
                if name in bounds and (name != FOI_SLACK or new.heap_settings.floor == old.heap_settings.floor):
                    missed = new.heaps[name][~np.isin(new.heaps[name].fingerprint, old.heaps[name].fingerprint)]
                    valid[name] = max(bounds[name], key_at(name, missed, 0)) if len(missed) else bounds[name]
            return valid

        bounds, own = for_old_heaps(new.ledger.ceilings), for_old_heaps(new.ledger.own_ceilings)
        return replace(old.ledger, ceilings=bounds, own_ceilings=own, withdrawn=False)
