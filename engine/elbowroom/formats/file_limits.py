"""How much a file may hold. Readers check these before they spend the memory."""

from dataclasses import dataclass

from elbowroom.model.errors import InputError
from elbowroom.model.instance import MAX_AGENTS, MAX_JOBS, MAX_PAIRS

MAX_BYTES = 25 * 2**20
MAX_UNPACKED_BYTES = 300 * 2**20
MAX_SHEETS = 100
MAX_PARSER_SECONDS = 120
MAX_NAME_LENGTH = 1_000
# A row for each of the most pairs, eight columns wide.
MAX_CELLS = 8 * MAX_PAIRS + 1_000
# Wider than this, a table is a grid: at most the values and the sizes of the most pairs, with their margins.
WIDEST_LIST = 40
MAX_GRID_CELLS = 5 * MAX_PAIRS // 2

PAST_THE_LIMITS = f"past the limits of {MAX_AGENTS:,} agents, {MAX_JOBS:,} jobs and {MAX_PAIRS:,} pairs"


def check_extent(rows: int, columns: int, what: str = "The table") -> None:
    most_cells = MAX_CELLS if columns <= WIDEST_LIST else MAX_GRID_CELLS
    if rows * columns > most_cells or rows > MAX_PAIRS + MAX_JOBS or columns > 2 * MAX_JOBS:
        raise InputError(f"{what} has at least {rows:,} rows by {columns:,} columns, which is {PAST_THE_LIMITS}.")


@dataclass
class Allowance:
    """What is left of the limits, which all files of an upload share."""

    cells: int = MAX_CELLS
    sheets: int = MAX_SHEETS
    unpacked_bytes: int = MAX_UNPACKED_BYTES
    seconds: float = MAX_PARSER_SECONDS

    def spend(self, sheets: int, cells: int) -> None:
        self.sheets = self.sheets - sheets
        self.cells = self.cells - cells
        if self.sheets < 0:
            raise InputError(f"{MAX_SHEETS - self.sheets:,} sheets are past the limit of {MAX_SHEETS}.")
        if self.cells < 0:
            raise InputError(f"The tables have more than {MAX_CELLS:,} cells, which is {PAST_THE_LIMITS}.")
