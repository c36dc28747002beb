"""The functions behind `import elbowroom`."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Never

from elbowroom.analysis.front import Front, TradeOff
from elbowroom.analysis.inquiry import finished
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.question import Question
from elbowroom.analysis.results import Answer
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.formats import Reading
from elbowroom.formats.files import pick_problem, read_files, read_frames
from elbowroom.model.errors import InputError
from elbowroom.model.field_checks import each_of
from elbowroom.model.frames.reading import AnyFrame, is_frame
from elbowroom.model.instance import Instance, Sense
from elbowroom.query.language import Query, QueryText
from elbowroom.query.naming.mappings import ByName
from elbowroom.query.result import Result, problem_of
from elbowroom.query.settings import Settings
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop


def load(
    path: str | PathLike[str] | Sequence[str | PathLike[str]] | AnyFrame | Mapping[str, AnyFrame],
    *,
    problem: int | None = None,
    sense: Sense | None = None,
    unassigned: Literal["allow", "forbid", "fewest"] | None = None,
    forbidden: str | None = None,
    sheet: str | None = None,
    size_sheet: str | None = None,
    capacity_sheet: str | None = None,
    rows: Literal["jobs", "agents", "pairs"] | None = None,
    roles: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    value_unit: str | None = None,
    size_unit: str | None = None,
    capacity: float | str | Mapping[str, float] | None = None,
    minimum: float | str | Mapping[str, float] | None = None,
    needs: int | str | None = None,
    worth: str | None = None,
    size_factor: float | str | None = None,
    per_unit: Literal["yes", "no"] | None = None,
    choice_costs: str | None = None,
    last_resort: float | str | None = None,
    max_agents: int | str | None = None,
    goals: str | Sequence[str] | None = None,
    job_noun: str | None = None,
    agent_noun: str | None = None,
    value_noun: str | None = None,
    mapping: str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | Mapping[str, Any] | None = None,
    confirmed: str | None = None,
    **unknown: Never,
) -> Instance:
    """Read a problem from files or DataFrames. An option that is left out is recognised from them.

    Args:
        path: A workbook, CSV, TSV, JSON or OR-Library file. Or several tables: a list of paths, a zip or a
            folder. A recipe may be among them. Or a pandas or Polars DataFrame, or a dict of them as sheets.
        problem: Which problem of the file, from 1.
        sense: Whether to maximise or minimise.
        unassigned: "allow" lets jobs stay out, at value 0. "fewest" does too, and places as many as possible.
        forbidden: One more spelling of a forbidden pair, such as "-1".
        sheet: The sheet that holds the values.
        size_sheet: The sheet that holds the sizes, or "none".
        capacity_sheet: The sheet that holds the capacities.
        rows: What the rows of the table are.
        roles: The roles of columns and rows, such as "B=size,G=ignore,3=header".
        decimal: The decimal mark.
        encoding: The encoding of a text file, such as "cp1250".
        value_unit: The unit of the values, such as "EUR".
        size_unit: The unit of sizes and capacities, such as "hours".
        capacity: Every agent's capacity where the file has none, or "North=16,South=14", or a dict.
        minimum: Every agent's minimum where the file has none, written as `capacity` is.
        needs: How many agents each job takes where the file does not say, such as 2 or "1-3".
        worth: What words in the cells are worth, such as "Keen=2,If needed=1,Cannot=none".
        size_factor: How many of the capacities' units one of the sizes' is.
        per_unit: Whether each value is for one unit of the job's size.
        choice_costs: What a first, second, third choice costs, such as "1,4,9".
        last_resort: What an agent that a job did not choose costs. Left out, it is forbidden.
        max_agents: At most so many agents have jobs.
        goals: The goals in order, such as "objective,least.agents".
        job_noun: What to call a job, such as "student".
        agent_noun: What to call an agent, such as "topic".
        value_noun: What to call a plan's total, such as "margin".
        mapping: A saved mapping: its path, or its JSON.
        recipe: What the tables mean, in formulas: its path, its JSON, or a dict.
        confirmed: The keys of the doubts that you have checked and found right, between commas.

    Warns:
        UserWarning: For each doubt, starting with "Not sure", and for anything else that is worth a look.

    Raises:
        InputError: The file or an option is refused. The message names the cause and the place.
    """
    options = {name: value for name, value in locals().items() if name not in ("path", "problem", "unknown")}
    reading = _read(path, options | unknown)
    for doubt in reading.report.doubts:
        warnings.warn(f"Not sure: {doubt}", stacklevel=2)
    for warning in reading.report.other_warnings:
        warnings.warn(warning, stacklevel=2)
    return pick_problem(reading, problem)


def _read(source: Any, options: Mapping[str, object]) -> Reading:
    has_sheets = isinstance(source, Mapping) and any(map(is_frame, source.values()))
    if has_sheets or is_frame(source):
        return read_frames(source, options)
    paths = list(source) if isinstance(source, Mapping) else each_of(source)
    if not all(isinstance(each, str | PathLike) for each in paths):
        raise InputError('load takes paths, a DataFrame, or a dict of DataFrames by name, such as {"orders": orders}.')
    return read_files([Path(each) for each in paths], options)


def search(
    instance: Instance,
    *,
    workers: int | None = None,
    preset: Literal["quick", "thorough", "paper"] | None = None,
    method: Literal["fi2pop", "bound", "both"] | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    heap_size: int | None = None,
    within_percent: float | None = None,
    min_objective: float | None = None,
    max_distance: float | None = None,
    distance: Literal["sum", "euclidean"] | None = None,
    swapped_copies: Literal["each", "once"] | None = None,
    operators: Literal["paper", "elitist"] | None = None,
    trials: int | None = None,
    generations: int | None = None,
    population: int | None = None,
    mutation: float | None = None,
    crossover: float | None = None,
    feasible_population: int | None = None,
    feasible_mutation: float | None = None,
    feasible_crossover: float | None = None,
    infeasible_population: int | None = None,
    infeasible_mutation: float | None = None,
    infeasible_crossover: float | None = None,
    **unknown: Never,
) -> Result:
    """Fill the four heaps. A setting that is left out takes the preset's value.

    Args:
        instance: The problem, from `load` or `make_instance`.
        workers: Searches at once. By default, one for each core.
        preset: The other settings' defaults. "paper" repeats the experiment of Kimbrough, Kuo and Lau (2010).
        method: FI2Pop, the exact search with its heuristics, or both.
        seed: The same seed gives the same heaps.
        time_limit: Seconds after which the run ends with what it has.
        heap_size: Plans kept in each heap.
        within_percent: How far short of the best `foi-slack` may go.
        min_objective: The worst objective in `foi-slack`, in place of `within_percent`.
        max_distance: How far over its limits a plan in `ioi-objective` may be.
        distance: How overloads add up to that distance.
        swapped_copies: "once" lists one plan for all that differ only by swapping identical agents.
        operators: How FI2Pop breeds. A problem with rules always takes "elitist".
        trials: Independent FI2Pop trials.
        generations: Generations in a trial.
        population: Children that each population breeds in a generation.
        mutation: The chance that a child's job is given to a random agent.
        crossover: The chance that a child has two parents.
        feasible_population: `population`, for the feasible parents alone.
        feasible_mutation: `mutation`, for the feasible parents alone.
        feasible_crossover: `crossover`, for the feasible parents alone.
        infeasible_population: `population`, for the infeasible parents alone.
        infeasible_mutation: `mutation`, for the infeasible parents alone.
        infeasible_crossover: `crossover`, for the infeasible parents alone.

    Raises:
        InputError: A setting is unknown or out of range.
    """
    asked = {name: value for name, value in locals().items() if name in Settings.model_fields}
    if not isinstance(instance, Instance):
        raise InputError(f"search takes a problem from load or make_instance, not {type(instance).__name__}.")
    from elbowroom.scheduling.run import run_here  # Loading a file needs no solver.

    return run_here(Result.empty(instance, Settings.resolve(asked | unknown, instance)), workers)


def answer(result: Result, query: QueryText) -> Answer:
    """The best matches for a query among all possible plans, by a search that starts from the result's.

    Args:
        result: A run, from `search`.
        query: Such as `{"budget": 0, "close": "Derby", "force": {"Roof": "South"}}`. A string is a name, and an
            integer is a position from 1. Without a `budget`, a plan may go beyond the capacities.

    Raises:
        InputError: The query is refused. For an unknown name, the message gives the nearest.
    """
    parsed = Query.of_a_caller(query, problem_of(result), "answer")
    warm_start = WarmStart.of(result, parsed)
    compile_kernels("bound")
    return Question(Kind.PLAIN, parsed, warm_start)(Stop(parsed.time_limit)).main.answer


def front(result: Result, between: str | Sequence[str], query: QueryText) -> TradeOff:
    """The trade-off between two goals: the plans that no other beats on one without losing on the other.

    Args:
        result: A run, from `search`.
        between: The two goals, such as "objective,least.Travel", or a list of the two.
        query: The conditions and what-ifs, such as "budget=0" for plans that fit. Its `time_limit` is 60 by default.

    Raises:
        InputError: The goals or the query are refused. The message names the cause.
    """
    instance = problem_of(result)
    goals = ByName(instance).order(between, "between")
    blank = Front.of(instance, goals, Query.of_a_caller(query, instance, "answer"))
    warm_start = WarmStart.of(result, blank.among(instance))
    compile_kernels("bound")
    found, plans = finished(blank, warm_start, blank.max_seconds)
    return TradeOff.of(found, plans, warm_start)
