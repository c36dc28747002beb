"""An instance from plain Python values, or from labelled frames."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from elbowroom.model.errors import InputError
from elbowroom.model.frames.labelled import Labelled, by_labels
from elbowroom.model.frames.reading import AnyFrame
from elbowroom.model.instance import Instance, Sense, check_dimensions
from elbowroom.model.rule_fields import with_rule_fields
from elbowroom.model.scaling import scaled


def make_instance(
    values: Sequence[Sequence[Any]] | AnyFrame,
    sizes: Sequence[Sequence[Any]] | Labelled | None = None,
    capacities: Sequence[Any] | Labelled | None = None,
    *,
    sense: Sense = "max",
    name: str = "Problem",
    agents: Sequence[str] | None = None,
    jobs: Sequence[str] | None = None,
    optional: bool | Sequence[bool] = False,
    value_unit: str = "",
    size_unit: str = "",
    measures: Mapping[str, Mapping[str, Any]] | None = None,
    limits: Sequence[Mapping[str, Any]] | None = None,
    needs: Sequence[int | Sequence[int]] | None = None,
    rules: Sequence[Mapping[str, Any]] | None = None,
    opening_costs: Sequence[Any] | None = None,
    place_most: bool = False,
    current: Sequence[str | Sequence[str] | None] | None = None,
    periods: Mapping[str, Any] | None = None,
    job_columns: Mapping[str, Sequence[Any]] | None = None,
    agent_columns: Mapping[str, Sequence[Any]] | None = None,
    bans: Sequence[Mapping[str, Any]] | None = None,
    goals: str | Sequence[str] | None = None,
) -> Instance:
    """Build an instance from `values[agent][job]`, `sizes[agent][job]` and `capacities[agent]`.

    `None` as a value or size forbids the pair. `optional` says whether jobs may stay unassigned: all, or job by job.
    The arguments from `measures` on are the fields of the same names in our JSON, and refer to agents and jobs by name.
    With `periods`, `sizes` and `capacities` are the sums over them, or are both left out.

    `values` may be a pandas or Polars DataFrame, whose labels are then the names. Its rows are the agents, unless the
    labels of `capacities` or `sizes` say otherwise. The other arguments may be frames, Series or dicts too, and are
    matched by their labels. `sizes` may then be one for each job, and a missing cell forbids its pair.
    """
    return _from_lists(**by_labels(locals()))


def _from_lists(
    values: Sequence[Sequence[Any]],
    sizes: Sequence[Sequence[Any]] | None,
    capacities: Sequence[Any] | None,
    sense: Sense,
    name: str,
    agents: Sequence[str] | None,
    jobs: Sequence[str] | None,
    optional: bool | Sequence[Any],
    value_unit: str,
    size_unit: str,
    **fields: Any,
) -> Instance:
    agent_count = len(values)
    job_count = len(values[0]) if agent_count else 0
    check_dimensions(agent_count, job_count)
    has_amounts = sizes is not None or capacities is not None
    if fields["periods"] is not None and not has_amounts:
        sizes = [[0] * job_count] * agent_count
        capacities = [0] * agent_count
    if sizes is None or capacities is None:
        raise InputError("A problem needs sizes and capacities, or else periods that have both.")
    if agents is None:
        agents = [f"R{number + 1}" for number in range(agent_count)]
    if jobs is None:
        jobs = [f"Job {number + 1}" for number in range(job_count)]
    if isinstance(optional, bool):
        optional = [optional] * job_count
    if any(len(by_agent) != agent_count for by_agent in (sizes, capacities, agents)):
        raise InputError(f"Values, sizes, capacities and names must each cover {agent_count} agents.")
    if any(len(by_job) != job_count for by_job in (*values, *sizes, jobs, optional)):
        raise InputError(f"Each row of values and of sizes, and the job names, must cover {job_count} jobs.")

    allowed, pair_values, pair_sizes = _pairs(values, sizes)
    scaled_values, value_decimals = scaled(pair_values, "values")
    # Sizes are held against capacities, so the two share a scale.
    amounts, size_decimals = scaled([*pair_sizes, *capacities], "sizes and capacities")
    shape = (agent_count, job_count)
    plain = Instance(
        name=name,
        sense=sense,
        agents=tuple(map(str, agents)),
        jobs=tuple(map(str, jobs)),
        scaled_values=scaled_values.reshape(shape),
        scaled_sizes=amounts[:-agent_count].reshape(shape),
        scaled_capacities=amounts[-agent_count:],
        allowed=np.array(allowed).reshape(shape),
        optional=np.array([_says_yes(each) for each in optional]),
        value_decimals=value_decimals,
        size_decimals=size_decimals,
        value_unit=value_unit,
        size_unit=size_unit,
    )
    return with_rule_fields(plain, fields, has_amounts=has_amounts)


def _says_yes(cell: Any) -> bool:
    """A column of a sheet may say "no", which Python takes for true."""
    if isinstance(cell, str):
        return cell.strip().casefold() not in ("", "no", "n", "false", "0")
    return bool(cell)


def _pairs(values: Sequence[Sequence[Any]], sizes: Sequence[Sequence[Any]]) -> tuple[list[bool], list[Any], list[Any]]:
    """For each pair, agent after agent: whether it is allowed, its value and its size. Both are 0 if it is not."""
    allowed = []
    pair_values = []
    pair_sizes = []
    for value_row, size_row in zip(values, sizes, strict=True):
        for value, size in zip(value_row, size_row, strict=True):
            is_allowed = value is not None and size is not None
            allowed.append(is_allowed)
            pair_values.append(value if is_allowed else 0)
            pair_sizes.append(size if is_allowed else 0)
    return allowed, pair_values, pair_sizes
