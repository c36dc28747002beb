"""Fresh `hosts` problems: `lists` (`foi-objective` beside SCIP), `proofs` (beside HiGHS and CP-SAT).

Further arguments pick seeds. The search was tuned on those below 100.
"""

import statistics
import sys

from benchmarks import planners
from benchmarks.common import report
from benchmarks.families import fresh
from benchmarks.rules import times_scip
from elbowroom.scheduling.warm_up import compile_kernels


def lists(seeds: list[str]) -> None:
    names = [f"hosts-5x30-{seed}" for seed in seeds or range(101, 121)]
    ratios = [times_scip(name, fresh(name)) for name in names]
    report("Times SCIP, geometric mean", statistics.geometric_mean(ratios), at_least=5)
    report("Times SCIP, at worst", min(ratios), at_least=5)


def proofs(seeds: list[str]) -> None:
    planners.proofs([f"hosts-12x150-{seed}" for seed in seeds or range(101, 109)])


if __name__ == "__main__":
    compile_kernels()
    parts = {part.__name__: part for part in (lists, proofs)}
    for chosen in sys.argv[1:2] or parts:
        parts[chosen](sys.argv[2:])
