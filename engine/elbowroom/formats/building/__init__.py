"""The one builder: it turns sheets and a mapping into a problem, and asks what neither says."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom.formats.build import Figures, build_instance
from elbowroom.formats.building.amounts import read_amounts
from elbowroom.formats.building.facts import Facts, gather
from elbowroom.formats.building.limits import LimitReader, short
from elbowroom.formats.building.numbers import NumberReader, Numbers
from elbowroom.formats.building.relations import RelationReader
from elbowroom.formats.building.values import read_values
from elbowroom.formats.mapping import Mapping
from elbowroom.formats.report import ImportQuestion, ImportReport, OpenQuestions
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.rule_fields import with_rule_fields


def build(mapping: Mapping, name: str, report: ImportReport) -> Instance:
    """Raises every problem of the cells and every question together."""
    options, questions = mapping.settings, list[ImportQuestion]()
    facts = gather(mapping, report)
    _check_both_sides(facts)
    reader = NumberReader(facts, options, mapping.tables[0].sheet.has_point, questions)
    amounts = read_amounts(facts, reader, options, questions)
    values = read_values(facts, reader, amounts, options, questions)
    relations = RelationReader(facts, reader, options)
    numbers, sizes, optional = values.numbers, amounts.sizes, relations.optional()
    if forbidden := relations.forbidden():
        numbers = [None if pair in forbidden else number for pair, number in enumerate(numbers)]
    fields = LimitReader(facts, reader, amounts, options).fields() | relations.fields()
    for fact in facts.of("agent", "opening_cost"):
        costs = reader.by_owner(fact)
        fields["opening_costs"] = [short(costs.get(agent) or Decimal(0)) for agent in range(len(facts.agents))]
    _warn_of_half_pairs(facts, numbers, sizes)
    if stranded := _stranded(facts, numbers, sizes, optional):
        facts.problems.append(f"{values.place(stranded[0])} and on: {_nobody_may_take(stranded, facts)}")
    if questions:
        raise OpenQuestions(questions, facts.problems)
    if facts.problems:
        raise InputError(*facts.problems)
    instance = build_instance(
        Figures(facts.agents, facts.jobs, numbers, sizes, amounts.capacities, values.place),
        report,
        name=name,
        sense=values.sense,
        optional=optional,
        value_unit=options.value_unit or values.unit,
        size_unit=options.size_unit or amounts.unit,
    )
    instance = with_rule_fields(instance, {field: entry or None for field, entry in fields.items()})
    _warn_of_too_little_room(instance, report)
    return replace(instance, nouns=Nouns(options.job_noun or "job", options.agent_noun or "agent", values.noun))


def _check_both_sides(facts: Facts) -> None:
    if not facts.jobs:
        raise InputError(
            *facts.problems, "The file has no table of numbers or choices with jobs in it. Say which lines they are."
        )
    if not facts.agents:
        text = "The file names no agents. Who are they, and what are their capacities?"
        raise OpenQuestions([ImportQuestion("capacity", text, suggestion="North=10,South=10")], facts.problems)


def _warn_of_half_pairs(facts: Facts, values: Numbers, sizes: Numbers) -> None:
    """A size without a value is common, and means a forbidden pair. A value without a size may be an oversight."""
    for fact in facts.of("pair", "size")[:1] * bool(facts.of("pair", "value")):
        pairs = enumerate(zip(values, sizes, strict=True))
        if halves := [index for index, (value, size) in pairs if value is not None and size is None]:
            more = f", as are {len(halves) - 1:,} more like it" * (len(halves) > 1)
            facts.report.warnings.append(
                f"{fact.place(halves[0])}: a pair has a value but no size. It is forbidden{more}."
            )


def _stranded(facts: Facts, values: Numbers, sizes: Numbers, optional: list[bool]) -> list[int]:
    jobs = len(facts.jobs)
    pairs_of = (zip(values[job::jobs], sizes[job::jobs], strict=True) for job in range(jobs))
    return [
        job for job, pairs in enumerate(pairs_of) if not optional[job] and all(a is None or b is None for a, b in pairs)
    ]


def _nobody_may_take(stranded: list[int], facts: Facts) -> str:
    names = ", ".join(quoted(facts.jobs[job]) for job in stranded[:20])
    more = f" or {len(stranded) - 20:,} more" * (len(stranded) > 20)
    return f"no agent may take {names}{more}. Allow one, or let jobs stay unassigned."


def _warn_of_too_little_room(instance: Instance, report: ImportReport) -> None:
    if instance.optional.any():
        return
    smallest = np.where(instance.allowed, instance.scaled_sizes, instance.scaled_sizes.max()).min(axis=0)
    needed, room = int(smallest @ instance.places.least), int(instance.scaled_capacities.sum())
    if room < needed:
        report.warnings.append(
            f"The jobs need at least {instance.amount(needed):,} in all, and the capacities add up to "
            f"{instance.amount(room):,}, so no plan fits. If jobs may stay out, choose unassigned=allow, "
            "or unassigned=fewest to place as many as possible."
        )
