"""How much a file may hold. Readers check these before they spend the memory."""

from ..errors import InputError
from ..instance import MOST_AGENTS, MOST_JOBS, MOST_PAIRS

MOST_BYTES = 25 * 2**20
MOST_UNPACKED_BYTES = 300 * 2**20
MOST_SHEETS = 100
LONGEST_NAME = 1_000
# A row for each of the most pairs, eight columns wide.
MOST_CELLS = 8 * MOST_PAIRS + 1_000
# Wider than this, a table is a grid: at most the values and the sizes of the most pairs, with their margins.
WIDEST_LIST = 40
MOST_GRID_CELLS = 5 * MOST_PAIRS // 2

PAST_THE_LIMITS = f"past the limits of {MOST_AGENTS:,} agents, {MOST_JOBS:,} jobs and {MOST_PAIRS:,} pairs"


def check_extent(rows: int, columns: int, what: str = "The table") -> None:
    most_cells = MOST_CELLS if columns <= WIDEST_LIST else MOST_GRID_CELLS
    if rows * columns > most_cells or rows > MOST_PAIRS + MOST_JOBS or columns > 2 * MOST_JOBS:
        raise InputError(f"{what} has at least {rows:,} rows by {columns:,} columns, which is {PAST_THE_LIMITS}.")
