"""Stored proofs and bounds, and how those that turn out wrong are withdrawn.

A stored run carries the revision of the claims that it was made under. A release that mends a wrong claim raises
`CLAIMS_REVISION`, and `reviewed` then drops each bound of an older run that the fault may have touched. Dropping a
bound is always safe, since the run only claims less. `Recheck` searches for the dropped bounds again.
"""

from dataclasses import dataclass, replace

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Batch
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import FOI_SLACK, HEAP_NAMES, key_at
from elbowroom.query.ledger import Ledger
from elbowroom.query.proof import CLAIMS_REVISION
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

# Revision 0 took HiGHS's bounds with no margin, and let it round them. That goes wrong only on larger numbers.
_MAX_HARMLESS_COEFFICIENT = 1_000
# In revision 0, the opening was stage 0 and FI2Pop's trials were stage 1.
_LAST_STAGE_BEFORE_HIGHS = 1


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
        ledger = replace(ledger, own_ceilings=_bounds_below_the_first_rank(result))
    elif ledger.ceilings:
        ledger = replace(ledger, ceilings={}, own_ceilings={}, withdrawn=True)
    return result.with_ledger(ledger)


def _bounds_below_the_first_rank(result: Result) -> dict[str, HeapKey]:
    """HiGHS bounds only the first rank, so these are ours."""
    bounds = {}
    for name, dual_bound in result.ledger.ceilings.items():
        heap = result.heaps[name]
        if len(heap) and dual_bound < key_at(name, heap, 0):
            bounds[name] = dual_bound
    return bounds


def _ended_in_the_opening(result: Result) -> bool:
    """Then HiGHS had no turn, unless the run inherited its bounds."""
    methods = result.stored.provenance[:, ORIGIN] % ORIGINS_PER_STAGE
    has_inherited = METHODS.index("earlier-run") in methods
    return result.ledger.stage <= _LAST_STAGE_BEFORE_HIGHS and not has_inherited


def _largest_coefficient(instance: Instance) -> int:
    largest_value = int(np.abs(instance.scaled_values).max()) // instance.value_step
    largest_size = int(instance.scaled_sizes.max()) // instance.size_step
    return max(largest_value, largest_size)


@dataclass(frozen=True)
class Recheck:
    """A unit of work that searches a run's bounds again. The heaps stay as they are, and so does every link."""

    result: Result

    def __call__(self, stop: Stop) -> Ledger:
        from elbowroom.scheduling.run import run_here

        old = self.result
        settings = old.settings.model_copy(update={"method": "bound"})
        new = run_here(old.continued(settings), workers=1, cancelled=stop)
        return replace(
            old.ledger,
            ceilings=_for_old_heaps(new.ledger.ceilings, old, new),
            own_ceilings=_for_old_heaps(new.ledger.own_ceilings, old, new),
            withdrawn=False,
        )


def _for_old_heaps(new_bounds: dict[str, HeapKey], old: Result, new: Result) -> dict[str, HeapKey]:
    """The new run's bounds, loosened until they hold for the old run's heaps, which lack what the new one found."""
    bounds = {}
    for name in HEAP_NAMES:
        if name not in new_bounds:
            continue
        if name == FOI_SLACK and new.heap_settings.floor != old.heap_settings.floor:
            continue  # A bound under one floor says nothing under another.
        bounds[name] = new_bounds[name]
        was_known = np.isin(new.heaps[name].fingerprint, old.heaps[name].fingerprint)
        missed = new.heaps[name][~was_known]
        if len(missed):
            bounds[name] = max(bounds[name], key_at(name, missed, 0))
    return bounds
