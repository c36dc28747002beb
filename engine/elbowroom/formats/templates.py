"""A template for each shape of table. Each holds a small problem to be typed over, the first three the same one."""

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
    corner = "Profit by job"  # As CSV, the sheet has no name to say that more is better.
    return {"Profit": [[corner, "Hours", *_CAPACITIES], *rows, ["Capacity", None, *_CAPACITIES.values()]]}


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


def _wishes() -> Sheets:
    """The most first choices and the fairest plan differ here, and several plans tie, which the tutorial needs."""
    return {
        "Choices": [
            ["Student", "1st choice", "2nd choice", "3rd choice"],
            ["Ada", "Bees", "Glaciers", "Comets"],
            ["Ben", "Bees", "Comets", "Reefs"],
            ["Cleo", "Comets", "Bees", "Glaciers"],
            ["Dan", "Bees", "Reefs", "Glaciers"],
            ["Eva", "Reefs", "Comets", "Glaciers"],
            ["Finn", "Bees", "Comets", "Glaciers"],
            ["Gita", "Reefs", "Bees", "Comets"],
            ["Hugo", "Comets", "Glaciers", "Bees"],
            ["Ida", "Bees", "Comets", "Reefs"],
            ["Jon", "Comets", "Reefs", "Bees"],
        ],
        "Topics": [
            ["Topic", "Minimum", "Places"],
            ["Bees", 2, 3],
            ["Comets", 2, 3],
            ["Glaciers", 2, 3],
            ["Reefs", 2, 3],
        ],
    }


def _rules() -> Sheets:
    said: dict[str, list[Entry]] = {
        "Roof": [30, 1, "North", None, "Garage"],
        "Kitchen": [0, 1, "North", None, None],
        "Windows": [12, 1, "East", "East", None],
        "Garage": [10, 1, "South", None, None],
        "Garden": [0, 2, "South; East", None, None],
        "Stairs": [6, 1, "South", None, None],
    }
    header = ["Job", "Hours", "Scaffold (m)", "Teams needed", "Current team", "Fixed to", "Not with"]
    teams: list[Sequence[Entry]] = [["North", 8, 18, 40, 100], ["South", 8, 18, 20, 100], ["East", 4, 14, 20, 150]]
    return {
        "Profit": _sheets()["Profit"],
        "Jobs": [header, *([job, hours, *said[job]] for job, (hours, _) in _JOBS.items())],
        "Teams": [["Team", "Min hours", "Max hours", "Max scaffold (m)", "Fixed cost"], *teams],
    }


def _weeks() -> Sheets:
    """Two lists, whose weeks and margin only the set-up steps can say."""
    weeks = ["Week 1", "Week 2", "Week 3", "Week 4"]
    return {
        "Tasks": [
            ["Task", "Skill", "Bill rate", *weeks],
            ["Audit", "Data", 120, 20, 20, None, None],
            ["Dashboard", "Data", 100, None, 15, 25, 20],
            ["Forecast", "Data", 130, 10, 10, 10, 10],
            ["Migration", "Cloud", 140, 25, 25, 20, None],
            ["Backups", "Cloud", 90, None, 10, 10, 10],
            ["Web shop", "Web", 110, 15, 20, 20, 25],
            ["Intranet", "Web", 95, 15, 10, None, None],
            ["Help pages", "Web", 80, None, None, 10, 15],
        ],
        "People": [
            ["Person", "Skills", "Cost per hour", *weeks],
            ["Ann", "Data, Cloud", 70, 40, 40, 40, 40],
            ["Bob", "Data, Web", 50, 40, 40, 40, 40],
            ["Cy", "Cloud, Web", 60, 40, 40, 40, 20],
            ["Dee", "Data, Web", 45, 24, 24, 24, 24],
        ],
    }


TEMPLATES = {
    "grid": _grid(),
    "pairs": _pairs(),
    "sheets": _sheets(),
    "wishes": _wishes(),
    "weeks": _weeks(),
    "rules": _rules(),
}
