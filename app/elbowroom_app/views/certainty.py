"""How sure a figure is, in the words of pages and downloads. The engine decides it, and a template only shows it."""

from dataclasses import dataclass

from elbowroom.analysis.first_plan import has_goals
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.proof import Prover, Status
from elbowroom.query.result import Result
from elbowroom_app.language.completeness import completeness
from elbowroom_app.language.titles import HEAP_TITLES, PAPERS_NAMES
from elbowroom_app.language.words import Words

IN_WORDS = {"proven": "proven", "best_found": "best found", "impossible": "proven impossible", "unknown": "not found"}
# It marks a proof that relies on HiGHS. Solver statistics says so.
WITHIN_TOLERANCE = "within a rounding tolerance"
_PROVERS = {"elbowroom": "by Elbowroom’s exact search", "highs": WITHIN_TOLERANCE}


@dataclass(frozen=True)
class Badge:
    style: str
    text: str
    prover: str = ""

    @property
    def has_a_tolerance(self) -> bool:
        return self.prover == WITHIN_TOLERANCE


SEARCHING = Badge("searching", "Still searching")


def status_badge(status: Status, prover: Prover | None) -> Badge:
    return Badge(status, IN_WORDS[status].capitalize(), _PROVERS[prover] if prover else "")


@dataclass(frozen=True)
class HeapSummary:
    name: str
    title: str
    papers_name: str
    purpose: str
    size: int
    badge: Badge
    completeness: str


def heap_summary(result: Result, name: str) -> HeapSummary:
    badges = {
        "elbowroom": Badge("proven", "Complete"),
        "highs": Badge("proven", f"Complete, {WITHIN_TOLERANCE}"),
        None: Badge("best_found", "May be missing plans"),
    }
    floor = result.min_objective
    instance = result.instance
    if floor is not None and instance.value_decimals and result.best_gain is not None:
        floor = instance.objective(result.heap_settings.floor)  # In cents, and not in fractions of one
    purpose = Words(instance).heap_purpose(name, floor, result.settings.max_distance)
    size = len(result.heaps[name])
    badge = badges[result.completed_by(name)]
    return HeapSummary(name, HEAP_TITLES[name], PAPERS_NAMES[name], purpose, size, badge, completeness(result, name))


def heap_summaries(result: Result) -> list[HeapSummary]:
    return [heap_summary(result, name) for name in HEAP_NAMES]


def anchor_name(result: Result) -> str:
    """What pages call the plan that they compare others with."""
    if result.best_gain is None:
        return "the closest plan"
    return "the best plan" if result.anchor_status == "proven" else "the best plan found"


def best_name(result: Result) -> str:
    """What pages call the best plan by the objective, which a problem's goals may rank lower."""
    if result.best_gain is None or not has_goals(result.instance):
        return anchor_name(result)
    found = "" if result.best_proven else " found"
    return f"the best plan{found} by {Words(result.instance).noun.lower()} alone"
