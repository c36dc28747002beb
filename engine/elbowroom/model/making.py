"""An instance from plain Python values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance, Sense, check_dimensions
from elbowroom.model.rule_fields import with_rule_fields
from elbowroom.model.scaling import scaled


def make_instance(
    values: Sequence[Sequence[Any]],
    sizes: Sequence[Sequence[Any]],
    capacities: Sequence[Any],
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
) -> Instance:
    """Build an instance from `values[agent][job]`, `sizes[agent][job]` and `capacities[agent]`.

    `None` as a value or size forbids the pair. `optional` says whether jobs may stay unassigned: all, or job by job.
    The arguments from `measures` on are the fields of the same names in our JSON, and refer to agents and jobs by name.
    """
    shape = agent_count, job_count = len(values), len(values[0]) if len(values) else 0
    check_dimensions(*shape)
    agents = [f"R{number + 1}" for number in range(agent_count)] if agents is None else agents
    jobs = [f"Job {number + 1}" for number in range(job_count)] if jobs is None else jobs
    may_stay_out = np.array([optional] * job_count if isinstance(optional, bool) else optional, dtype=bool)
    if any(len(each) != agent_count for each in (sizes, capacities, agents)):
        raise InputError(f"Values, sizes, capacities and names must each cover {agent_count} agents.")
    if {*map(len, values), *map(len, sizes), len(jobs), len(may_stay_out)} != {job_count}:
        raise InputError(f"Each row of values and of sizes, and the job names, must cover {job_count} jobs.")

    pairs = [pair for rows in zip(values, sizes, strict=True) for pair in zip(*rows, strict=True)]
    allowed = [value is not None and size is not None for value, size in pairs]
    kept = [pair if is_allowed else (0, 0) for pair, is_allowed in zip(pairs, allowed, strict=True)]
    scaled_values, value_decimals = scaled([value for value, _ in kept], "values")
    amounts, size_decimals = scaled([*(size for _, size in kept), *capacities], "sizes and capacities")
    plain = Instance(
        name=name,
        sense=sense,
        agents=tuple(map(str, agents)),
        jobs=tuple(map(str, jobs)),
        scaled_values=scaled_values.reshape(shape),
        scaled_sizes=amounts[:-agent_count].reshape(shape),
        scaled_capacities=amounts[-agent_count:],
        allowed=np.array(allowed).reshape(shape),
        optional=may_stay_out,
        value_decimals=value_decimals,
        size_decimals=size_decimals,
        value_unit=value_unit,
        size_unit=size_unit,
    )
    fields = {"measures": measures, "limits": limits, "needs": needs, "rules": rules, "opening_costs": opening_costs}
    return with_rule_fields(plain, fields | {"place_most": place_most, "current": current})
