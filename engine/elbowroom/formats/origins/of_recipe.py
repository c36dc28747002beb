"""The origin of a problem that a recipe reads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.scope import Scope, Side
from elbowroom.formats.formulas.tree import AGENT, JOB, PERIOD, Call, Formula, Node
from elbowroom.formats.options import Options
from elbowroom.formats.origins.definition import JobTable, NoJob, Origin, Row, entries_of
from elbowroom.formats.recipes.definition import Recipe
from elbowroom.formats.recipes.members import members_of
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet
from elbowroom.model.tables import Integers


def origin_by_recipe(recipe: Recipe, sheets: Sequence[Sheet], options: Options, are_workbooks: bool) -> Origin:
    report = ImportReport()
    tables = Tables(recipe, sheets, options, report)
    jobs = members_of(JOB, recipe.jobs, tables, report)
    agents = members_of(AGENT, recipe.agents, tables, report)
    table = _job_table(tables, recipe.jobs.table, jobs, are_workbooks)

    if PERIOD in recipe.value.varies_by:
        return Origin(agents.names, jobs.names, table, np.zeros((len(agents.names), len(jobs.names))), None)
    scope = tables.scope({JOB: jobs, AGENT: agents}, recipe.periods)
    values = _numbers(recipe.value, scope)
    costs = values if (options.sense or recipe.sense) == "min" else -values
    return Origin(agents.names, jobs.names, table, np.nan_to_num(values), _ranks(recipe.value, scope, costs))


def _job_table(tables: Tables, name: str, jobs: Side, are_workbooks: bool) -> JobTable | None:
    stages = tables.stages_of(name)
    if stages.is_of_values:
        return None
    jobs_in_row = defaultdict(list)
    for row, job in zip(jobs.table.rows.tolist(), jobs.names, strict=True):
        jobs_in_row[row].append(job)
    replaced = set(stages.chosen.rows.tolist()) - set(stages.latest.rows.tolist())

    whole = stages.whole
    numbers = whole.rows.tolist()
    rows = []
    for row, cells in zip(numbers, entries_of(whole.sheet, numbers, are_workbooks), strict=True):
        rows.append(Row(cells, jobs_in_row[row], NoJob.REPLACED if row in replaced else NoJob.LEFT_OUT))
    return JobTable([column.heading for column in whole.columns], rows)


def _numbers(formula: Formula, scope: Scope) -> NDArray[np.float64]:
    """(agents, jobs), with NaN where it is blank or fails."""
    results = Calculation(formula, scope, Evaluation.numbers).unchecked()
    with np.errstate(all="ignore"):
        numbers = np.where(results.has_number, results.number.floats, np.nan)
    return np.broadcast_to(numbers, (scope.length(AGENT), scope.length(JOB)))


def _ranks(value: Formula, scope: Scope, costs: NDArray[np.float64]) -> Integers | None:
    """From the part of the value that finds an agent among a job's choices, whatever the rest makes of that."""
    for node in filter(_is_a_ranking, value.root.walk()):
        ranks = np.nan_to_num(_numbers(replace(value, root=node), scope)).astype(np.int64)
        if ranks.max() > 1 and _costs_follow(ranks, costs):
            return ranks
    return None


def _is_a_ranking(node: Node) -> bool:
    if not isinstance(node, Call):
        return False
    first, *others = node.arguments
    if node.function == "MATCH":
        return first.varies_by == {AGENT} and all(other.varies_by == {JOB} for other in others)
    if node.function == "IF":  # Each round has choices of its own.
        return all(map(_is_a_ranking, others))
    return node.function == "ORDINAL" and node.varies_by == {JOB, AGENT}


def _costs_follow(ranks: Integers, costs: NDArray[np.float64]) -> bool:
    """A list may also be of skills, or of those to avoid. In one of wishes, further down is worse and never better."""
    positions = np.where(ranks > 0, ranks, ranks.max() + 1)
    order = np.lexsort((costs, positions), axis=0)
    in_order = np.take_along_axis(costs, order, axis=0)
    worst_so_far = np.fmax.accumulate(in_order, axis=0)
    if (in_order < worst_so_far).any():
        return False
    is_chosen = np.take_along_axis(ranks, order, axis=0) > 0
    gets_worse = in_order[1:] > worst_so_far[:-1]
    return bool((gets_worse & is_chosen[1:]).any())
