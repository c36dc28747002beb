"""Recipes, which say what a planner's own tables mean. `docs/recipes.md` is their manual.

definition.py, parsing.py   the recipe, and how its JSON is checked
cutting.py, tables.py       a sheet becomes a table, of the rows that count
made.py, replacing.py       tables that are typed or made of another's values, and spellings that are put right
members.py                  a table becomes the jobs or the agents, with its joins, names and copies
pairs.py, job_fields.py     the figures
limits.py, rules.py         what else must hold, split by the labels of `groups.py`
unmatched.py, strays.py     labels that matched nothing, and slips among them
problem.py                  all of that, as a blueprint for the one builder
"""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.blueprint import build
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.parsing import is_recipe, parse_recipe
from elbowroom.formats.recipes.problem import blueprint_of
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet
from elbowroom.model.goals import (
    CHOICES,
    FAIR,
    OBJECTIVE,
    checked_goals,
    fault_of,
    joined_goals,
    limit_of,
    measure_names,
    split_goals,
)
from elbowroom.model.instance import Instance

__all__ = ["is_recipe", "read_recipe"]


def read_recipe(
    sheets: Sequence[Sheet],
    recipe_text: str,
    name: str,
    options: Options,
    report: ImportReport,
    is_a_replay: bool = False,
) -> Instance:
    """In a replay on a next version, a goal lapses if these tables cannot have it. Any other fault is the recipe's."""
    instance = build(blueprint_of(parse_recipe(recipe_text), sheets, name, options, report), report)
    if options.goals or not instance.goals:  # The option takes the place of the recipe's.
        return instance
    goals = split_goals(instance.goals, measure_names(instance))
    if is_a_replay:
        goals = [goal for goal in goals if not (_depends_on_the_data(goal) and fault_of(goal, instance))]
    return replace(instance, goals=checked_goals(joined_goals(goals or [OBJECTIVE]), instance, "The recipe's goals"))


def _depends_on_the_data(goal: str) -> bool:
    return goal in (CHOICES, FAIR) or limit_of(goal) is not None
