"""Walks every term and every key, and fails for one that lacks a part. `docs/architecture.md` says how to add them."""

import inspect
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, product
from pathlib import Path

import highspy
import numpy as np
import pytest

import elbowroom
from elbowroom.analysis.front.keys import Weighted
from elbowroom.analysis.premises import promises_in
from elbowroom.model.evaluation import evaluate
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.model.plan import assignment_array, plan_in_use
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders import ORDER_KEYS
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Distance
from elbowroom.query.orders.profiles import AtValue
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.orders.totals import Total
from elbowroom.query.program_keys import LinearKey
from elbowroom.query.renumbering import renumbered
from elbowroom.query.scenario import lasting
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.draws import Priority, Seed
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.syntax import Whole
from elbowroom.query.terms.term import Assumption, Choice, Condition, Control, RowCondition, Term
from elbowroom.query.terms.totals import TotalBound
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom_app.language.words import Words
from tests.engine import rules_reference

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
# Small enough to try every plan, with a little of all that a term may speak of.
INSTANCE = elbowroom.make_instance(
    values=[[5, -3, 1, 4], [2, 6, 4, 1], [7, 1, 3, 2]],
    periods={
        "names": ["May", "June"],
        "sizes": [[[4, 3, 2, 5], [5, 2, 3, 4], [6, 4, 1, 3]], [2, 0, 3, 1]],
        "capacities": [[8, 7, 9], [4, 5, 3]],
    },
    optional=[False, True, True, True],
    needs=[1, 1, [1, 2], 1],
    limits=[{"measure": "jobs", "agents": ["R1"], "at_least": 1, "group": "Load"}],
    rules=[
        {"apart": ["Job 1", "Job 2"]},
        {"limits": [{"measure": "agents", "jobs": ["Job 3", "Job 4"], "at_most": 2}]},
    ],
    job_columns={"Mark": [3, None, 1, 2]},
    current=["R1", "R2", ["R2", "R3"], None],
)


def every_assignment():
    one_agent = [(), (1,), (2,), (3,)]
    teams = product(one_agent[1:], one_agent, [*one_agent, *combinations((1, 2, 3), 2)], one_agent)
    return np.array([assignment_array(INSTANCE, team_of_each_job) for team_of_each_job in teams])


EVERY_ASSIGNMENT = every_assignment()


def concrete_subclasses(family):
    """Those of the product that have a name."""
    found = set()
    for subclass in family.__subclasses__():
        found |= concrete_subclasses(subclass)
        if "name" in subclass.__dict__ and subclass.__module__.startswith("elbowroom."):
            found.add(subclass)
    return found


def examples(kind):
    """For each form, about the first job, agent or limit: the syntax's example, and 0 and 1 where they parse."""
    if issubclass(kind, TotalBound):
        return [kind((), text, measure) for measure, text in [("size", "14.5"), ("jobs", "3"), ("agents", "2")]]
    terms = []
    for form in kind.key_forms:
        numbers = (1,) * len(form)
        terms.append(kind(numbers, kind.syntax.example))
        for text in ("0", "1"):
            with suppress(elbowroom.InputError):
                terms.append(kind(numbers, kind.syntax.canonical(text, kind.name, INSTANCE)))
    return list(dict.fromkeys(terms))


def criteria_of(*terms):
    return Criteria.of(Query(terms), INSTANCE, plan_in_use(INSTANCE))


def outcome(criteria):
    """Which plans match, and their figures."""
    batch = evaluate(criteria.instance, EVERY_ASSIGNMENT)
    return criteria.matches(batch).tolist(), criteria.plans(batch[:: len(batch) // 20]), batch.slack.tolist()


def missing_parts(kind):
    missing = sorted(kind.__abstractmethods__)
    missing += [part for part in ("name", "syntax") if not hasattr(kind, part)]
    if missing:
        return missing
    if kind.name not in rules_reference.KNOWN_TERMS:
        missing.append("a meaning in tests/engine/rules_reference.py")
    if not re.search(rf"`{kind.name}[=.`]", MANUAL):
        missing.append("a row in docs/api.md")
    return missing


class Program:
    """A task's integer program in HiGHS, which says whether one plan is a solution, and how well it scores."""

    def __init__(self, criteria):
        self.form = TaskForm(Task(criteria, 1))
        first_key = self.form.keys[0]
        costs = first_key.costs if isinstance(first_key, LinearKey) else np.zeros(0)
        self._solver = highs_with(highs_model(self.form, costs.astype(np.float64)), mip_rel_gap=0)

    def best_level(self, plan, box):
        """`None` if the plan is no solution within the box."""
        form = self.form
        has_pair = np.zeros(form.instance.arrays.allowed.shape, np.int64)
        has_pair[form.instance.places.job, plan] = 1
        chosen = has_pair[form.job, form.agent]
        if chosen.sum() < has_pair[:, :-1].sum() or (chosen > box.upper[form.pairs]).any():
            return None
        columns = form.pairs.astype(np.int32)
        rows = np.arange(len(box.at_least), dtype=np.int32)
        self._solver.changeColsBounds(len(columns), columns, chosen.astype(float), chosen.astype(float))
        self._solver.changeRowsBounds(len(rows), rows, box.at_least.astype(float), box.at_most.astype(float))
        self._solver.run()
        if self._solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        return round(self._solver.getInfo().objective_function_value)


@pytest.fixture(autouse=True)
def highs_threads():
    with own_thread_pool():
        yield


each_term = pytest.mark.parametrize("kind", TERMS.values(), ids=TERMS)
CONDITIONS = {name: kind for name, kind in TERMS.items() if issubclass(kind, Condition)}
each_condition = pytest.mark.parametrize("kind", CONDITIONS.values(), ids=CONDITIONS)


def test_every_term_is_entered():
    assert concrete_subclasses(Term) == set(TERMS.values())
    assert set(TERMS) == rules_reference.KNOWN_TERMS


@each_term
def test_a_term_has_every_part(kind):
    assert missing_parts(kind) == []


def test_the_walk_names_what_a_new_term_lacks():
    class Unfinished(RowCondition, Choice):
        name = "unfinished"

    class Unlisted(Control):
        name = "unlisted"
        syntax = Whole()

    assert missing_parts(Unfinished) == ["add_rows", "holds", "phrase", "syntax"]
    assert missing_parts(Unlisted) == ["a meaning in tests/engine/rules_reference.py", "a row in docs/api.md"]


@each_term
def test_a_term_parses_prints_and_follows_its_problem(kind):
    purpose = kind.only_for or "answer"
    for term in examples(kind):
        beside = {"order": "lottery", "seed": "1"} if kind in (Seed, Priority) else {}
        query = Query.parse(beside | {term.key: term.text}, INSTANCE, purpose)
        assert query.all(kind) == (term,)
        assert Query.parse(str(query), INSTANCE, purpose) == query
        assert kind.syntax.schema
        with pytest.raises(elbowroom.InputError, match=kind.name):
            Query.parse(beside | {term.key: "" if kind is Seed else "nonsense"}, INSTANCE, purpose)
        if purpose == "answer":
            assert renumbered(query, INSTANCE, INSTANCE) == (query, [])


@each_term
def test_a_term_is_worded(kind):
    for term in examples(kind):
        phrase = term.phrase(Words(criteria_of(term).instance))
        assert phrase and not phrase.endswith(".")
        assert "=" not in phrase or isinstance(term, Control)


@each_term
def test_each_form_of_a_term_has_an_effect(kind):
    if not issubclass(kind, Condition | Assumption):
        assert issubclass(kind, Control) or kind is Near
        return
    without_it = outcome(criteria_of())
    forms_with_an_effect = {term.key_form for term in examples(kind) if outcome(criteria_of(term)) != without_it}
    assert forms_with_an_effect == set(kind.key_forms)


@each_term
def test_an_assumption_goes_along_with_its_plan_and_a_condition_becomes_a_promise(kind):
    for term in examples(kind):
        query = Query((term,))
        is_carried = criteria_of(term).what_if == str(query)
        is_promised = promises_in(query) == query
        assert is_carried == isinstance(term, Assumption)
        assert is_promised == (isinstance(term, Condition) and not is_carried and term != FITS)
        assert is_carried or is_promised or not lasting(query).terms


@each_term
def test_the_runs_bound_is_kept_only_under_a_term_that_takes_plans_away(kind):
    before = evaluate(INSTANCE, EVERY_ASSIGNMENT)
    for term in examples(kind):
        criteria = criteria_of(term)
        after = evaluate(criteria.instance, EVERY_ASSIGNMENT)
        fits = criteria.matches(after) & (after.violation == 0)
        if criteria.only_narrows:
            assert before.keeps_rules[fits].all() and not before.violation[fits].any()
            assert np.array_equal(before.gain[fits], after.gain[fits])


@each_condition
def test_a_conditions_rows_admit_just_the_plans_that_match(kind):
    for term in examples(kind):
        criteria = criteria_of(term)
        program = Program(criteria)
        box = program.form.box()
        matches = criteria.matches(evaluate(criteria.instance, EVERY_ASSIGNMENT)).tolist()
        for plan, is_a_match in zip(EVERY_ASSIGNMENT, matches, strict=True):
            is_solution = program.best_level(plan, box) is not None
            assert is_solution == is_a_match, f"The rows and the test of {term.key}={term.text} disagree on {plan}."


@pytest.mark.parametrize("rules", [[], [{"max_agents": 3}]], ids=["added for it", "the problem's own"])
def test_the_agents_in_use_can_be_bounded_from_both_sides(rules):
    class TwoAgents:
        def add_rows(self, form):
            form.require_at_least(form.agents_used, 2)
            form.require_at_most(form.agents_used, 2)

    instance = elbowroom.make_instance(np.ones((3, 3)), np.ones((3, 3)), [3, 3, 3], rules=rules)
    program = Program(replace(Criteria.of(Query(()), instance), constraints=(TwoAgents(),)))
    for plan in product(range(3), repeat=3):
        is_solution = program.best_level(np.array(plan), program.form.box()) is not None
        assert is_solution == (len(set(plan)) == 2)


@each_condition
def test_a_condition_says_whether_closing_an_agent_makes_it_easier(kind):
    closure = TERMS["close"]((), "3")
    for term in examples(kind):
        as_if_open = criteria_of(term)
        closed = criteria_of(term, closure)
        batch = evaluate(closed.instance, EVERY_ASSIGNMENT)
        gains_a_plan = (closed.matches(batch) & ~as_if_open.matches(batch)).any()
        assert term.spares_closed_agents or not gains_a_plan


TOTALS = [Total(measure, is_most) for measure in ("size", "jobs", "agents") for is_most in (False, True)]
KEYS = [*ORDER_KEYS.values(), LimitSlack(0), LimitSlack(3), LimitSlack(5), *TOTALS]
each_key = pytest.mark.parametrize("key", KEYS, ids=str)


def criteria_led_by(key):
    query = Query.parse({"order": key, "price": 2}, INSTANCE)
    assert query.order_key == key
    return criteria_of(*query.terms)


def scores_of(criteria, batch):
    """On the first key, which for `choices` and `fair` is their first part."""
    return criteria.ranks(batch)[0]


def test_every_key_is_entered():
    assert concrete_subclasses(OrderKey) == {AtValue, Distance, Weighted, *map(type, KEYS)}
    assert {*ORDER_KEYS, "least", "most"} == rules_reference.KNOWN_ORDERS
    assert [name for name in ORDER_KEYS if f"`{name}`" not in MANUAL] == []


def test_a_key_that_lacks_a_part_cannot_be_made():
    @dataclass(frozen=True)
    class Unfinished(OrderKey):
        name = "unfinished"

    assert inspect.isabstract(Unfinished)
    with pytest.raises(TypeError, match="bound_sentence, in_program, in_units, phrase, scores"):
        Unfinished()


@each_key
def test_a_key_is_worded(key):
    criteria = criteria_led_by(key)
    words = Words(criteria.instance)
    batch = evaluate(INSTANCE, EVERY_ASSIGNMENT)
    scores = scores_of(criteria, batch)
    worst = int(scores.argmin())
    plan = criteria.plans(batch[[worst]])[0]
    bound = key.in_units(criteria, int(scores[worst]))
    assert key.phrase(words)
    assert key.bound_sentence(words, bound, plan).endswith(".")
    assert not key.standing(words, plan, bound).endswith(".")


@each_key
def test_a_key_in_the_program_agrees_with_its_scores(key):
    criteria = criteria_led_by(key)
    program = Program(criteria)
    program_key = program.form.keys[0]
    batch = evaluate(INSTANCE, EVERY_ASSIGNMENT[::3])
    batch = batch[batch.keeps_rules]
    for plan, score in zip(batch.assignments, scores_of(criteria, batch).tolist(), strict=True):
        level = program_key.level(score)
        assert program_key.score(level) == score
        assert program_key.lowest <= level <= program_key.highest
        assert program_key.at_most(level) == level
        reaching = program.form.box()
        program_key.demand(reaching, level)
        assert program.best_level(plan, reaching) is not None
        beyond = program.form.box()
        program_key.demand(beyond, level + 1)
        assert level == program_key.highest or program.best_level(plan, beyond) is None


@each_key
def test_a_keys_terms_for_as_good_admit_no_worse_plan(key):
    criteria = criteria_led_by(key)
    batch = evaluate(INSTANCE, EVERY_ASSIGNMENT)
    batch = batch[batch.keeps_rules]
    scores = scores_of(criteria, batch)
    for row in range(0, len(batch), 10):
        terms = key.terms_for_as_good(criteria, criteria.plans(batch[[row]])[0])
        if terms is not None:
            as_good = criteria_of(*Query.parse(terms, INSTANCE).terms).matches(batch)
            assert as_good[row] and scores[as_good].min() == scores[row]
