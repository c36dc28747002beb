"""Follows a mapping through the sheets to a blueprint of the problem, and asks what neither says."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom.formats.blueprint import Blueprint, GivenRule, Numbers
from elbowroom.formats.blueprint.checks import jobs_nobody_may_take
from elbowroom.formats.build import Figures, are_given
from elbowroom.formats.building.amounts import read_amounts
from elbowroom.formats.building.columns import with_columns
from elbowroom.formats.building.facts import Facts
from elbowroom.formats.building.gathering import gather
from elbowroom.formats.building.limits import LimitReader, short
from elbowroom.formats.building.numbers import NumberReader
from elbowroom.formats.building.relations import RelationReader
from elbowroom.formats.building.values import read_values
from elbowroom.formats.mapping import Mapping
from elbowroom.formats.report import ImportQuestion, ImportReport, OpenQuestions, Topic
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Nouns
from elbowroom.model.tables import Flags


def blueprint_of(mapping: Mapping, name: str, report: ImportReport) -> Blueprint:
    """Raises every problem of the cells and every question together."""
    options = mapping.settings
    questions: list[ImportQuestion] = []
    facts = gather(mapping, report)
    if len({table.sheet.number for table in mapping.tables}) == 1:
        facts.file_name = name
    _check_both_sides(facts)
    reader = NumberReader(facts, options, mapping.tables[0].sheet.has_point, questions)
    amounts = read_amounts(facts, reader, options, questions)
    values = read_values(facts, reader, amounts, options, questions)
    relations = RelationReader(facts, reader, options)
    figures = Figures(facts.agents, facts.jobs, values.numbers, amounts.sizes, amounts.capacities, values.place)
    plain = figures.blueprint(name, values.sense, relations.optional())

    exclusions = relations.exclusions()
    is_excluded = np.zeros_like(plain.allowed)
    for exclusion in exclusions:
        is_excluded |= exclusion.pairs
    allowed = plain.allowed & ~is_excluded
    limits = LimitReader(facts, reader, amounts, options)
    blueprint = replace(
        plain,
        allowed=allowed,
        forbidden=options.forbidden,
        has_typed_values=bool(options.worth or facts.of("job", "choice") or facts.of("agent", "choice")),
        value_unit=options.value_unit or values.unit,
        size_unit=options.size_unit or amounts.unit,
        nouns=Nouns(options.job_noun or "job", options.agent_noun or "agent", values.noun),
        limits=limits.limits(),
        measures=limits.measures(allowed),
        rules=[GivenRule(rule) for rule in relations.rules()],
        current=relations.current(),
        needs=relations.needs(),
        opening_costs=_opening_costs(facts, reader),
    )
    _doubt_half_pairs(facts, figures, is_excluded)
    facts.problems += jobs_nobody_may_take(facts.jobs, allowed, blueprint.optional, blueprint.place)
    if questions:
        raise OpenQuestions(questions, facts.problems)
    if facts.problems:
        raise InputError(*facts.problems)
    return with_columns(blueprint, mapping, facts, exclusions, reader.mark)


def _check_both_sides(facts: Facts) -> None:
    if not facts.jobs:
        raise InputError(
            *facts.problems, "The file has no table of numbers or choices with jobs in it. Say which lines they are."
        )
    if not facts.agents:
        text = "The file names no agents. Who are they, and what are their capacities?"
        raise OpenQuestions([ImportQuestion("capacity", text, suggestion="North=10,South=10")], facts.problems)


def _opening_costs(facts: Facts, reader: NumberReader) -> Numbers | None:
    """Of several lines, the last counts."""
    lines = [reader.by_owner(fact) for fact in facts.of("agent", "opening_cost")]
    if not lines:
        return None
    return Numbers.of_decimals([short(lines[-1].get(agent) or Decimal(0)) for agent in range(len(facts.agents))])


def _doubt_half_pairs(facts: Facts, figures: Figures, is_excluded: Flags) -> None:
    """A size without a value is common, and means a forbidden pair. A value without a size may be an oversight."""
    size_grids = facts.of("pair", "size")
    if not size_grids or not facts.of("pair", "value"):
        return
    halves = np.flatnonzero(are_given(figures.values) & ~are_given(figures.sizes) & ~is_excluded.ravel())
    if len(halves) == 0:
        return
    more = f", as are {len(halves) - 1:,} more like it" if len(halves) > 1 else ""
    place = size_grids[0].place(int(halves[0]))
    facts.report.doubt(Topic.RULES, f"{place}: a pair has a value but no size. It is forbidden{more}.")
