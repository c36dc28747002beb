"""The problems that the sets in `questions/` ask about, each with its best plan."""

import json
import warnings
from dataclasses import replace

import elbowroom
from benchmarks.common import ORLIB
from elbowroom.model.instance import Nouns
from elbowroom_app.services.examples import example_instance, wishes_instance

SHARED = ORLIB.parent
EXAMPLES = {"solar-example": example_instance, "wishes-example": wishes_instance}
# These files do not say what their jobs, agents and values are called.
NOUNS = {
    "depots-9x40": Nouns("customer", "depot", "cost"),
    "crews-5x32": Nouns("order", "crew", "margin"),
    "courses-10x60": Nouns("student", "course", "score"),
    "hosts-5x30": Nouns("service", "host", "cost"),
}


def problem(name: str) -> elbowroom.Instance:
    """An example, a folder of `../shared/recipes`, or a file of `../shared/problems`."""
    if name in EXAMPLES:
        return EXAMPLES[name]()
    recipes = json.loads((SHARED / "recipes" / "expected.json").read_text())
    with warnings.catch_warnings(action="ignore"):
        if name in recipes:
            files = [*recipes[name]["files"], "recipe.json"]
            return elbowroom.load([SHARED / "recipes" / name / file for file in files])
        instance = elbowroom.load(SHARED / "problems" / f"{name}.json")
    return replace(instance, nouns=NOUNS.get(name, instance.nouns))
