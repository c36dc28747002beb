"""A template for each shape of table. All three hold the same small problem, to be typed over."""

from collections.abc import Sequence

from elbowroom.formats.writing import Entry

_CAPACITIES = {"North": 16, "South": 14, "East": 12}
# Each job's hours, and its profit with each team. None: not allowed.
_JOBS: dict[str, tuple[float, list[int | None]]] = {
    "Roof": (8, [900, 750, None]),
    "Kitchen": (6.5, [620, 700, 580]),
    "Windows": (5, [410, None, 450]),
    "Garage": (7, [560, 540, 610]),
    "Garden": (4, [300, 380, 330]),
    "Stairs": (6, [480, 430, 400]),
}

Sheets = dict[str, list[Sequence[Entry]]]


def _grid() -> Sheets:
    rows: list[Sequence[Entry]] = [[job, hours, *profits] for job, (hours, profits) in _JOBS.items()]
    return {"Profit": [["Job", "Hours", *_CAPACITIES], *rows, ["Capacity", None, *_CAPACITIES.values()]]}


def _pairs() -> Sheets:
    rows: list[Sequence[Entry]] = [
        [job, team, profit, hours, capacity]
        for job, (hours, profits) in _JOBS.items()
        for (team, capacity), profit in zip(_CAPACITIES.items(), profits, strict=True)
        if profit
    ]
    return {"Pairs": [["Job", "Agent", "Profit", "Hours", "Capacity"], *rows]}


def _sheets() -> Sheets:
    header = ["Job", *_CAPACITIES]
    return {
        "Profit": [header, *([job, *profits] for job, (_, profits) in _JOBS.items())],
        "Hours": [header, *([job, *(each and hours for each in profits)] for job, (hours, profits) in _JOBS.items())],
        "Capacity": [["Agent", "Capacity"], *_CAPACITIES.items()],
    }


TEMPLATES = {"grid": _grid(), "pairs": _pairs(), "sheets": _sheets()}
