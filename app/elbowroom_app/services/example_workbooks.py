"""Two invented workbooks with their recipes: a studio plans its weeks, and a class is given its projects.

They are read like any upload, so that their columns, their recipes and the class list work as a user's own do.
"""

import json
from collections.abc import Mapping
from random import Random
from typing import Any

from elbowroom.formats.writing import Rows, write_xlsx
from elbowroom_app.storage.instances import Upload

_WEEKS = ["Week 1", "Week 2", "Week 3", "Week 4"]
_DESIGNERS: Rows = [
    ["Name", "Skills", "Cost an hour", *_WEEKS],
    ["Amara", "Brand, Web", 58, 36, 36, 36, 36],
    ["Bruno", "Web, Film", 52, 36, 36, 16, 36],
    ["Chiara", "Brand, Print", 46, 28, 28, 28, 28],
    ["Dev", "Web", 40, 36, 36, 36, 20],
    ["Elif", "Film, Print", 50, 20, 36, 36, 36],
    ["Finn", "Print, Web", 36, 30, 30, 30, 30],
    ["Greta", "Brand, Film", 64, 36, 24, 36, 36],
]
_TASKS: Rows = [
    ["Task", "Client", "Craft", "Rate", "Booked with", *_WEEKS],
    ["Museum logo", "Museum", "Brand", 120, "Amara", 16, 16, 8, 0],
    ["Museum guide", "Museum", "Print", 85, "Elif", 0, 12, 20, 12],
    ["Museum tickets", "Museum", "Web", 105, "Bruno", 12, 20, 12, 8],
    ["Museum trailer", "Museum", "Film", 115, "Greta", 0, 0, 16, 24],
    ["Ferry timetable", "Ferry", "Print", 80, "Chiara", 14, 10, 0, 0],
    ["Ferry booking", "Ferry", "Web", 110, "Amara", 20, 20, 20, 12],
    ["Ferry safety film", "Ferry", "Film", 100, "Elif", 12, 20, 8, 0],
    ["Ferry livery", "Ferry", "Brand", 115, "Chiara", 0, 8, 16, 16],
    ["Bakery labels", "Bakery", "Print", 75, "Finn", 10, 10, 10, 0],
    ["Bakery shop", "Bakery", "Web", 90, "Dev", 16, 16, 12, 0],
    ["Bakery name", "Bakery", "Brand", 105, "Greta", 20, 8, 0, 0],
    ["Festival posters", "Festival", "Print", 85, "Finn", 0, 8, 16, 20],
    ["Festival site", "Festival", "Web", 100, "Dev", 8, 16, 20, 16],
    ["Festival teaser", "Festival", "Film", 110, "Bruno", 20, 12, 0, 0],
    ["Festival look", "Festival", "Brand", 125, "Greta", 14, 12, 8, 0],
    ["Library app", "Library", "Web", 95, None, 0, 8, 12, 20],
    ["Library signs", "Library", "Print", 80, "Elif", 8, 0, 8, 16],
    ["Library tour", "Library", "Film", 95, None, 0, 12, 12, 12],
]
_WEEKS_RECIPE = {
    "sense": "max",
    "value_noun": "margin",
    "value_unit": "EUR",
    "size_unit": "hours",
    "periods": _WEEKS,
    "jobs": {"table": "Tasks", "name": "job[Task]", "noun": "task"},
    "agents": {"table": "Designers", "name": "agent[Name]", "noun": "designer"},
    "value": "(job[Rate] - agent[Cost an hour]) * job[#period]",
    "size": "job[#period]",
    "capacity": "agent[#period]",
    "allowed": ['ISIN(job[Craft], TEXTSPLIT(agent[Skills], ","))'],
    "optional": True,
    "current": "job[Booked with]",
}

# Each with its supervisor, its places, and how much it is in demand.
_PROJECTS = [
    ("Robots", "Dr Okafor", 4, 12),
    ("Drones", "Dr Okafor", 4, 9),
    ("Batteries", "Dr Lindqvist", 4, 6),
    ("Solar cells", "Dr Lindqvist", 5, 4),
    ("Bridges", "Dr Marchetti", 5, 3),
    ("Tunnels", "Dr Marchetti", 4, 2),
    ("Clean water", "Dr Haddad", 5, 7),
    ("Flood maps", "Dr Haddad", 5, 2),
    ("Acoustics", "Dr Novak", 4, 3),
    ("Prosthetics", "Dr Novak", 4, 8),
]
_STUDENTS = (
    "Aisha Anton Bea Bilal Carmen Chen Dalia Diego Edith Emeka Farah Felix Gita Goran Hana Hugo Imani Ivan Jade Jonas "
    "Kaito Kira Lars Leila Malik Mei Nadia Nico Olga Omar Pablo Priya Quinn Rafael Rosa Sami Sofia Tariq Thea Uma"
)
_CHOICES = ["First choice", "Second choice", "Third choice", "Fourth choice"]
_SEED_OF_THE_CHOICES = 1  # With it, the lowest total, the most first choices and the fairest plan all differ.
_CLASS_RECIPE = {
    "sense": "min",
    "value_noun": "rank total",
    "size_unit": "places",
    "jobs": {"table": "Students", "name": "job[Student]", "noun": "student"},
    "agents": {"table": "Projects", "name": "agent[Project]", "noun": "project"},
    "value": f"MATCH(agent[Project], {', '.join(f'job[{heading}]' for heading in _CHOICES)})",
    "capacity": "agent[Places]",
    "limits": [{"name": "Supervision", "measure": "jobs", "each": ["agent[Supervisor]"], "at_most": 9}],
}


def studio_weeks() -> Upload:
    return _upload("Four weeks at a design studio", {"Tasks": _TASKS, "Designers": _DESIGNERS}, _WEEKS_RECIPE)


def class_projects() -> Upload:
    random = Random(_SEED_OF_THE_CHOICES)
    students = [[name, *_ranking(random)] for name in _STUDENTS.split()]
    projects: Rows = [[title, supervisor, places] for title, supervisor, places, _ in _PROJECTS]
    sheets: dict[str, Rows] = {
        "Students": [["Student", *_CHOICES], *students],
        "Projects": [["Project", "Supervisor", "Places"], *projects],
    }
    return _upload("Final-year projects", sheets, _CLASS_RECIPE)


def _ranking(random: Random) -> list[str]:
    """One student's choices. Projects that are in demand tend to come first."""
    appeal = {title: random.random() ** (1 / demand) for title, _, _, demand in _PROJECTS}
    ranked = sorted(appeal, key=appeal.__getitem__, reverse=True)
    return ranked[: len(_CHOICES)]


def _upload(title: str, sheets: Mapping[str, Rows], recipe: dict[str, Any]) -> Upload:
    text = json.dumps({"format": "elbowroom-recipe", "version": 1, **recipe}, indent=1)
    return Upload(f"{title}.xlsx", {"recipe": text}, write_xlsx(sheets))
