"""Two invented problems: a solar installer's crews share out a month's orders, and students choose projects."""

from dataclasses import replace

from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.making import make_instance

_CREWS = {"Harbour crew": 72, "Hillside crew": 64, "Old Town crew": 60, "Riverside crew": 68, "Airport crew": 80}
# For each order and crew, the margin in EUR and the hours. None: the crew lacks the licence or the equipment.
_ORDERS: dict[str, list[tuple[int, int] | None]] = {
    "Library roof": [(2400, 16), (2150, 14), (2900, 18), (2250, 15), (1900, 13)],
    "Primary school": [(3100, 20), (3450, 22), (2950, 19), (3300, 21), None],
    "Ferry terminal": [(3900, 22), None, (3200, 21), (3550, 23), (3050, 19)],
    "Bakery": [(950, 7), (1100, 8), (1300, 8), (1000, 6), (850, 6)],
    "Dairy barn": [(2050, 15), (2700, 16), None, (2350, 14), (2200, 15)],
    "Fire station": [(1850, 12), (1700, 11), (2100, 14), (1950, 13), (1800, 11)],
    "Swimming hall": [(3350, 21), (3000, 19), (3150, 22), (3750, 23), (3100, 20)],
    "Dental clinic": [(1150, 8), (1050, 7), (1400, 9), (1200, 9), (1000, 7)],
    "Cold store": [(3600, 20), (3050, 19), None, (3200, 18), (3850, 22)],
    "Tennis club": [(1250, 9), (1600, 11), (1350, 10), (1500, 10), (1200, 8)],
    "Care home": [(2300, 15), (2650, 17), (2500, 15), (2200, 14), (2100, 15)],
    "Car park canopy": [(2750, 18), None, (2450, 16), (2600, 17), (3150, 19)],
    "Garden centre": [(1500, 11), (1900, 12), (1450, 10), (1750, 12), (1650, 11)],
    "Print works": [(1950, 13), (1700, 12), (1850, 12), (2200, 15), (2050, 13)],
    "Town hall annex": [None, (1800, 13), (2450, 15), (2000, 13), None],
    "Boatyard": [(2100, 12), (1450, 11), (1600, 12), (1900, 11), (1500, 10)],
    "Youth hostel": [(1400, 10), (1550, 10), (1750, 12), (1450, 9), (1300, 9)],
    "Bus depot": [(2850, 19), (2600, 17), (2550, 18), (2950, 19), (3300, 20)],
    "Vineyard shed": [(800, 7), (1250, 8), (900, 7), (1050, 7), (750, 6)],
    "Rowing club": [(1100, 8), (850, 7), (950, 6), (1350, 8), (900, 7)],
    "Freight office": [(1550, 10), (1300, 10), (1250, 9), (1400, 9), (1800, 11)],
    "Cinema": [(1700, 12), (1600, 12), (2050, 13), (1650, 11), (1550, 11)],
    "Vet practice": [(900, 6), (1150, 8), (1000, 7), (950, 7), (1050, 7)],
    "Sawmill": [(2200, 16), (2600, 16), None, (2750, 18), (2300, 15)],
}
# Each order's crew, from 1, in the plan that the installer has made by hand.
_IN_USE = "541311235235243115544342"


def example_instance() -> Instance:
    crews = list(_CREWS)
    margins = []
    hours = []
    for crew in range(len(crews)):
        offers = [order[crew] for order in _ORDERS.values()]
        margins.append([None if offer is None else offer[0] for offer in offers])
        hours.append([None if offer is None else offer[1] for offer in offers])
    instance = make_instance(
        margins,
        hours,
        list(_CREWS.values()),
        name="Solar installations in May",
        agents=crews,
        jobs=list(_ORDERS),
        current=[crews[int(digit) - 1] for digit in _IN_USE],
    )
    return replace(instance, value_unit="EUR", size_unit="hours", nouns=Nouns("order", "crew", "margin"))


_TOPICS = ("Bridges", "Batteries", "Robots", "Water", "Wind", "Acoustics", "Drones")
# Each student's first, second and third choice, as indices into `_TOPICS`.
_WISHES = "261 206 620 263 210 024 126 264 602 213 261 142 620 036 246 214 162 625 203 426 260 312 216 064 621 250"


def wishes_instance() -> Instance:
    """Choice n costs n. A topic runs with 3 to 6 students, or not at all."""
    wishes = _WISHES.split()
    ranks = []
    for topic in range(len(_TOPICS)):
        ranks.append([_rank(topic, choices) for choices in wishes])
    sizes = [[1] * len(wishes) for _ in _TOPICS]
    capacities = [6] * len(_TOPICS)
    instance = make_instance(
        ranks,
        sizes,
        capacities,
        sense="min",
        name="Project groups for the spring term",
        agents=_TOPICS,
        jobs=[f"Student {number}" for number in range(1, len(wishes) + 1)],
        size_unit="places",
        limits=[{"agents": [topic], "at_least": 3, "if_used": True} for topic in _TOPICS],
        rules=[
            {"apart": ["Student 3", "Student 9"]},
            {"together": ["Student 7", "Student 11"]},
            {"fixed": ["Student 14", "Water"]},
        ],
    )
    return replace(instance, nouns=Nouns("student", "topic", "rank total"))


def _rank(topic: int, choices: str) -> int | None:
    """1 for a student's first choice, and `None` for a topic that the student did not choose."""
    if str(topic) not in choices:
        return None
    return choices.index(str(topic)) + 1
