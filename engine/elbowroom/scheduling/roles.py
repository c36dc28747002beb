"""The parts that solvers play in a search. `lineup.py` says which solver plays each."""

from enum import StrEnum


class Role(StrEnum):
    EXACT = "exact"  # Lists the best plans, and proves that none is missing
    RIVAL = "rival"  # A second exact search, which is strong where the first is weak
    HEURISTIC = "heuristic"  # Finds good plans soon, and proves little
    HIGHS = "highs"  # Settles only the first rank, and starts afresh in every step
    SEEDED = "seeded"  # FI2Pop, started from the plans that the others have found
    TRIALS = "trials"  # FI2Pop's independent trials, which take no plans from the others
