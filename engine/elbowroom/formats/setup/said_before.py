"""The steps on next week's file, with the very answers of last week. From the recipe alone, many would be formulas."""

import json
from dataclasses import replace
from typing import Any

from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.from_columns import steps_from_columns
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.meanings import is_about_a_column
from elbowroom.formats.setup.sentences import Answers


def as_said_before(material: Material, said: Answers, recipe_text: str) -> Material | None:
    """`None` unless they still come to that recipe, as they do not where a column has gone."""
    recipe = json.loads(recipe_text.removeprefix("\ufeff"))
    kept = {name: text for name, text in said.items() if not name.startswith(("goals.", "periods"))}
    columns = [spelling.cell(JOB, period) for period in recipe.get("periods", ())]
    ways: list[dict[str, str]] = [{}]
    if columns:
        listed = {"periods": "listed", "periods.listed": "\n".join(recipe["periods"])}
        ways = [{"periods": "span", "periods.from": columns[0], "periods.to": columns[-1]}, listed]
    for periods in ways:
        candidate = replace(material, proposed=kept | periods)
        candidate.proposed |= _for_new_columns(candidate)
        written = json.loads(steps_from_columns(candidate, {}).options["recipe"])
        if _essentials(written) == _essentials(recipe):
            return candidate
    return None


def _for_new_columns(material: Material) -> dict[str, str]:
    """What the recipe does not say must not be suggested."""
    gaps = steps_from_columns(material, {}).steps[-1].gaps()
    meanings = [gap.name for gap in gaps if is_about_a_column(gap)]
    return {name: "" for name in meanings if name not in material.proposed}


def _essentials(recipe: dict[str, Any]) -> dict[str, Any]:
    """Each file is cut into tables afresh, and the goals go beside the answers."""
    typed = {name: entry for name, entry in recipe.get("tables", {}).items() if "rows" in entry}
    return recipe | {"tables": typed, "goals": ""}
