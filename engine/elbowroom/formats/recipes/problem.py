"""A recipe and its sheets, as a blueprint."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.blueprint import Blueprint, GivenLimit, GivenRule, Numbers
from elbowroom.formats.formulas.calculation import EVERYWHERE, Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import Flags
from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import AGENT, JOB, Formula
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.definition import Recipe, recipe_error
from elbowroom.formats.recipes.figures import amounts, as_numbers, as_table, for_each
from elbowroom.formats.recipes.job_fields import current_teams, needs_of_jobs, optional_jobs
from elbowroom.formats.recipes.kept import kept_columns
from elbowroom.formats.recipes.limits import LimitMaker
from elbowroom.formats.recipes.members import doubt_figures_as_members, members_of
from elbowroom.formats.recipes.one_period import doubt_one_period_for_all
from elbowroom.formats.recipes.pairs import (
    capacities_of_agents,
    measure_of_pairs,
    refuse_stranded_jobs,
    sizes_of_pairs,
    values_of_pairs,
)
from elbowroom.formats.recipes.room import Room
from elbowroom.formats.recipes.rules import RuleMaker
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.recipes.unmatched import UnmatchedFinder
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet
from elbowroom.model.instance import Nouns, check_dimensions
from elbowroom.model.rules import MAX_MEASURE_CELLS, MAX_MEASURES, Rule, RuleKind
from elbowroom.model.validation import check_period_count


def blueprint_of(
    recipe: Recipe, sheets: Sequence[Sheet], name: str, options: Options, report: ImportReport
) -> Blueprint:
    tables = Tables(recipe, sheets, options, report)
    jobs = members_of(JOB, recipe.jobs, tables, report)
    agents = members_of(AGENT, recipe.agents, tables, report)
    of_pairs = tables.scope({JOB: jobs, AGENT: agents}, recipe.periods)
    of_jobs = tables.scope({JOB: jobs})
    of_agents = tables.scope({AGENT: agents})
    _check_extent(recipe, of_pairs)
    doubt_figures_as_members(recipe, of_pairs.sides, report)

    pairs = values_of_pairs(recipe, of_pairs, report)
    optional = optional_jobs(recipe.optional, of_jobs, options.unassigned)
    needs = needs_of_jobs(recipe.needs, of_jobs, report)
    refuse_stranded_jobs(pairs, optional if needs is None else optional | (needs[:, 0] == 0), jobs)
    sizes = sizes_of_pairs(recipe.size, of_pairs, pairs.allowed)
    capacities = capacities_of_agents(recipe.capacity, replace(of_agents, periods=recipe.periods), sizes, pairs.allowed)
    doubt_one_period_for_all(recipe, of_pairs, report)
    nouns = Nouns(recipe.jobs.noun or JOB, recipe.agents.noun or AGENT, recipe.value_noun)

    room = Room()
    rules = [GivenRule(RuleMaker(entry, of_jobs, agents, nouns.job, report).rule(room)) for entry in recipe.rules]
    soft_limits, hard_limits = _limits(recipe, of_pairs, pairs.allowed, room, report)
    blueprint = Blueprint(
        name=name,
        sense=options.sense or recipe.sense,
        agents=agents.names,
        jobs=jobs.names,
        values=pairs.values,
        sizes=as_numbers(sizes),
        capacities=capacities,
        allowed=pairs.allowed,
        optional=optional,
        place=lambda _, job: jobs.table.place(job),
        value_unit=options.value_unit or recipe.value_unit,
        size_unit=options.size_unit or recipe.size_unit,
        nouns=nouns,
        periods=recipe.periods,
        needs=needs,
        measures=[measure_of_pairs(entry, of_pairs, pairs.allowed) for entry in recipe.measures],
        limits=soft_limits,
        rules=[*rules, *hard_limits],
        opening_costs=_opening_costs(recipe.opening_cost, of_agents),
        current=current_teams(recipe.current, of_jobs, agents, nouns.job, report),
        job_columns=kept_columns(jobs.table),
        agent_columns=kept_columns(agents.table),
        bans=pairs.bans,
        goals=recipe.goals,
    )
    if recipe.capacity is None:
        report.notes.append(f"The recipe gives no capacity, so each {nouns.agent} has room for all that it may take.")
    typed = [name for name, entry in recipe.tables.items() if entry.rows]
    unmatched = UnmatchedFinder(of_pairs, tables.strays, report, typed)
    unmatched.report_labels()
    unmatched.report_grid_headings(recipe.formulas)
    tables.note_unused()
    return blueprint


def _check_extent(recipe: Recipe, scope: Scope) -> None:
    """Before any table of pairs is made."""
    agent_count = scope.length(AGENT)
    job_count = scope.length(JOB)
    check_dimensions(agent_count, job_count)
    check_period_count(len(recipe.periods), agent_count, job_count)
    most = min(MAX_MEASURES, MAX_MEASURE_CELLS // (agent_count * job_count))
    if len(recipe.measures) > most:
        raise recipe_error(
            "measures", f"{len(recipe.measures)} are past the limit of {most} for a problem of this size."
        )
    trial = replace(scope.allowance)
    for formula in recipe.formulas:
        trial.spend_steps(scope.steps(formula), formula.place)


def _limits(
    recipe: Recipe, scope: Scope, allowed: Flags, room: Room, report: ImportReport
) -> tuple[list[GivenLimit], list[GivenRule]]:
    """The soft limits, and a rule for each hard entry."""
    soft = []
    hard = []
    for entry in recipe.limits:
        limits = LimitMaker(entry, scope, allowed, room, report).limits()
        if entry.hard:
            hard.append(GivenRule(Rule(RuleKind.LIMITS, name=entry.name), limits))
        else:
            soft += limits
    return soft, hard


def _opening_costs(formula: Formula | None, scope: Scope) -> Numbers | None:
    """A blank costs nothing."""
    if formula is None:
        return None
    calculation = Calculation(formula, scope, Evaluation.numbers)
    costs = as_table(amounts(calculation, calculation.results(), "opening cost", EVERYWHERE))
    return Numbers(for_each(costs.array, scope.length(AGENT)), costs.decimals)
