"""How sure a result is, and who stands behind that."""

from typing import Literal

# These are public, as plain strings in `Answer` and in the API.
Status = Literal["proven", "best_found", "impossible", "unknown"]
# Our own exact search, or HiGHS within its tolerances.
Prover = Literal["elbowroom", "highs"]

# Raise this in a release that mends a wrong claim. `claims.reviewed` says which of a run's own bounds still stand,
# and the app's `storage/codec.py` which of its answers and studies do. The others are worked out again.
CLAIMS_REVISION = 2


def weakest(*provers: Prover | None) -> Prover | None:
    """Who stands behind a claim that needs all of these proofs. Nobody does, if one of them is missing."""
    if None in provers:
        return None
    return "highs" if "highs" in provers else "elbowroom"
