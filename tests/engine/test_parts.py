"""A part that is added to the model, and nowhere else, is refused by all code that could make a false claim of it."""

import pickle
from dataclasses import field, fields, make_dataclass, replace
from decimal import Decimal

import numpy as np
import pytest

import elbowroom
from elbowroom.model import (
    contradictions,
    description,
    entries,
    evaluation,
    extents,
    identities,
    linear_form,
    rule_fields,
    scaling,
    sharing,
    symmetry,
    versions,
)
from elbowroom.model.changes.replay import ChangedProblem
from elbowroom.model.columns import Ban, Column, Label
from elbowroom.model.instance import KNOWN_TO_FIXED_TOTAL_SLACK, KNOWN_TO_ONLY_CAPACITIES, Instance, Nouns
from elbowroom.model.parts import (
    ASSUMED_PARTS,
    DESCRIBING_PARTS,
    PLAIN_PARTS,
    VERSION_2_PARTS,
    VERSION_3_PARTS,
    UnknownPartError,
    kind_part,
)
from elbowroom.model.rules import Assumed, Limit, Measure, Periods, Rule, RuleKind
from elbowroom.query import drafts, query_form
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.solvers.fi2pop import genome
from elbowroom_app.storage import codec

KNOWN_BY = {
    "codec": codec.KNOWN_PARTS,
    "contradictions": contradictions.KNOWN_PARTS,
    "description": description.KNOWN_PARTS,
    "drafts": drafts.KNOWN_PARTS,
    "evaluation": evaluation.KNOWN_PARTS,
    "extents": extents.KNOWN_PARTS,
    "genome": genome.KNOWN_PARTS,
    "has_fixed_total_slack": KNOWN_TO_FIXED_TOTAL_SLACK,
    "has_only_capacities": KNOWN_TO_ONLY_CAPACITIES,
    "identities": identities.KNOWN_PARTS,
    "linear_form": linear_form.KNOWN_PARTS,
    "query_form": query_form.KNOWN_PARTS,
    "rule_fields": rule_fields.KNOWN_PARTS,
    "scaling": scaling.KNOWN_PARTS,
    "sharing": sharing.KNOWN_PARTS,
    "symmetry": symmetry.KNOWN_PARTS,
    "versions": versions.KNOWN_PARTS,
}
# By reader, the parts that it is not taught on purpose, so that it refuses them or answers "no".
LEFT_UNKNOWN = {"codec": ASSUMED_PARTS, "sharing": ASSUMED_PARTS}


def declared_parts():
    records = (Instance, Nouns, Measure, Limit, Rule, Assumed, Periods, Column, Label, Ban)
    named_fields = {f"{record.__name__}.{each.name}" for record in records for each in fields(record)}
    return named_fields | {kind_part(kind) for kind in RuleKind}


@pytest.mark.parametrize("reader", KNOWN_BY)
def test_every_real_part_is_accounted_for(reader):
    """If this fails, follow "A part of the model" in docs/architecture.md."""
    assert KNOWN_BY[reader] | LEFT_UNKNOWN.get(reader, set()) == declared_parts()


def test_the_shared_sets_are_closed():
    """A part that joined one of them would be known to every module, whether it had been taught or not."""
    shared_sets = (PLAIN_PARTS, VERSION_2_PARTS, VERSION_3_PARTS, DESCRIBING_PARTS, ASSUMED_PARTS)
    assert list(map(len, shared_sets)) == [17, 25, 15, 14, 6]


def three_twins(**more):
    """Every shortcut holds for it, and all its figures are even."""
    return elbowroom.make_instance([[2, 4]] * 3, [[2, 4]] * 3, [6] * 3, **more)


def with_field(record, value, default=None):
    """A copy of the record, as if its class had gained the field `made_up`."""
    original = type(record)
    addition = ("made_up", object, field(default=default))
    extended = make_dataclass(original.__name__, [addition], bases=(original,), frozen=True, eq=False, repr=False)
    return extended(**{each.name: getattr(record, each.name) for each in fields(record)}, made_up=value)


LIMIT = Limit("size", (0, 1, 2), 12)
MEASURE = Measure("RAM", "", np.full((1, 2), 2), Decimal(1))
APART = Rule(RuleKind.APART, (0, 1))
# The part that each problem is refused for, and its changes to `three_twins`.
MADE_UP = {
    "limit": ("Limit.made_up", {"extra_limits": (LIMIT, with_field(LIMIT, True))}),
    "measure": ("Measure.made_up", {"measures": (with_field(MEASURE, np.zeros(2)),)}),
    "rule": ("Rule.made_up", {"rules": (with_field(APART, 1),)}),
    "assumed": ("Assumed.made_up", {"assumed": with_field(Assumed(lifted=frozenset({0})), 1)}),
    "kind": ("Rule.kind=made_up", {"rules": (Rule("made_up"),)}),
    "added kind": ("Rule.kind=made_up", {"assumed": Assumed(added=(Rule("made_up", (0, 1)),))}),
}


@pytest.fixture(params=["instance", *MADE_UP])
def unknown(request):
    """A part that nothing knows, and a problem that uses it."""
    if request.param == "instance":
        return "Instance.made_up", with_field(three_twins(), np.arange(3))
    part, changes = MADE_UP[request.param]
    return part, replace(three_twins(), **changes)


def shortcuts(instance):
    return [instance.is_plain, instance.has_only_capacities, instance.has_fixed_total_slack, bool(instance.twins)]


def steps(instance):
    return {instance.value_step, instance.size_step, instance.violation_step, *instance.slack_steps.tolist()}


def test_a_new_field_at_its_default_changes_nothing():
    instance = with_field(three_twins(), 0, default=0)
    assert instance.parts == three_twins().parts
    assert all(shortcuts(instance))
    assert steps(instance) == {2}
    assert evaluation.evaluate(instance, [0, 1]).gain.tolist() == [6]


def test_shortcuts_answer_no(unknown):
    _, instance = unknown
    assert not any(shortcuts(instance))
    assert steps(instance) == {1}


def test_an_unknown_part_may_undo_a_contradiction():
    minimum = Limit("size", (0,), 8, is_minimum=True)
    assert list(contradictions.contradictions(replace(three_twins(), extra_limits=(minimum,))))
    assert not list(contradictions.contradictions(replace(three_twins(), extra_limits=(with_field(minimum, 1),))))


WITHOUT_A_SAFE_ANSWER = {
    "evaluate": lambda instance: evaluation.evaluate(instance, [0, 1]),
    "broken_rules": lambda instance: evaluation.broken_rules(instance, np.array([0, 1], np.uint16)),
    "value_range": lambda instance: instance.value_range,
    "LinearForm": linear_form.LinearForm,
    "genome": genome.Model.of,
    "refined": lambda instance: scaling.refined(instance, 1, 1),
    "rule_fields": rule_fields.rule_fields,
    "Description": description.Description.of,
    "identities": versions.limit_identities,
    "Differences": lambda instance: versions.Differences.between(three_twins(), instance),
    "changes by hand": lambda instance: ChangedProblem.by_comparison(three_twins(), instance),
    "stored": codec.pack_instance,
    "a what-if": lambda instance: changed_instance(instance, Query.parse("sizes=up1", instance)),
    "search": elbowroom.search,
}


@pytest.mark.parametrize("reader", WITHOUT_A_SAFE_ANSWER)
def test_code_without_a_safe_answer_names_the_part(reader, unknown):
    part, instance = unknown
    with pytest.raises(UnknownPartError, match=part):
        WITHOUT_A_SAFE_ANSWER[reader](instance)


@pytest.mark.parametrize("reader", ["evaluate", "LinearForm", "rule_fields"])
def test_a_kind_that_is_listed_but_not_handled_passes_for_no_other(reader, monkeypatch):
    instance = replace(three_twins(), rules=(Rule("made_up", (0, 1)),))
    for module in (evaluation, linear_form, rule_fields):
        monkeypatch.setattr(module, "KNOWN_PARTS", instance.parts)
    with pytest.raises(UnknownPartError, match="made_up"):
        WITHOUT_A_SAFE_ANSWER[reader](instance)


def test_an_unknown_kind_is_neither_worded_nor_carried_over_nor_dropped():
    rule = Rule("made_up")
    assert replace(three_twins(), rules=(rule,)).rules_in_force == (rule,)
    with pytest.raises(UnknownPartError):
        contradictions.rule_text(three_twins(), rule)
    with pytest.raises(UnknownPartError):
        entries.fitted_rule({"made_up": ["Job 1", "Job 2"]}, ["Job 1", "Job 2"], [])


def test_a_field_without_a_reader_is_not_dropped():
    with pytest.raises(UnknownPartError, match="made_up"):
        rule_fields.with_rule_fields(three_twins(), {"made_up": [1]})
    problem = replace(description.Description.of(three_twins()), fields={"made_up": [1]})
    with pytest.raises(UnknownPartError, match="made_up"):
        problem.keeping([0], [0], ["Job 1"], ["R1"])


def test_the_error_survives_the_way_back_from_a_worker():
    error = pickle.loads(pickle.dumps(UnknownPartError("evaluate", "Limit.made_up")))
    assert str(error) == "evaluate does not know this part of the model: Limit.made_up."
