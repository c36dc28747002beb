"""The doubt where a recipe with periods lets one period's column stand for all of them."""

from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import Reference
from elbowroom.formats.period_runs import runs_among
from elbowroom.formats.recipes.definition import Recipe
from elbowroom.formats.report import ImportReport, Topic


def doubt_one_period_for_all(recipe: Recipe, scope: Scope, report: ImportReport) -> None:
    if len(recipe.periods) < 2:
        return
    references = [node for formula in recipe.formulas for node in formula.root.walk() if isinstance(node, Reference)]
    for side, members in scope.sides.items():
        headings = scope.headings_named(references, side)
        named = {column.heading for column in map(members.table.find, headings) if column is not None}
        for run in runs_among(column.heading for column in members.table.columns):
            used = [heading for heading in run.headings if heading in named]
            if len(used) == 1:
                report.doubt(Topic.AGENTS, run.doubt_about_one(used[0]))
