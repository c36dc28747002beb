"""Problems with limits and rules, against brute force and against the shared answers."""

import json
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.sensitivity.capacity_steps import StepsStudy
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.formats import read
from elbowroom.formats.native import write_json
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.parts import PLAIN_PARTS, VERSION_2_PARTS
from elbowroom.model.plan import assignment_array
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.language import Query
from elbowroom.query.ranks import NOTHING_MISSING
from elbowroom.scheduling.parameters import FOR_QUESTIONS
from elbowroom.solvers.linear import branch_and_bound
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from tests.engine import rules_reference as reference
from tests.engine.reference import each_rank, exact
from tests.engine.test_answers import TOO_SHORT, consult
from tests.engine.test_questions import finished_study, inquire
from tests.support import SHARED, shared_file

FEWER = settings(max_examples=settings.default.max_examples // 3)


def shared_cases():
    folders = [folder for folder in ("problems", "problems/public") if (SHARED / folder).exists()]
    listed = [(folder, json.loads((SHARED / folder / "expected.json").read_text())) for folder in folders]
    return {f"{folder}/{name}.json": case for folder, cases in listed for name, case in cases.items()}


CASES = shared_cases() or {"problems/expected.json": {"answers": {"": None}, "foi-objective": {}}}


@cache
def short_run(file):
    return elbowroom.search(elbowroom.load(shared_file(file)), **TOO_SHORT)


@pytest.fixture
def ample_seconds(monkeypatch):
    """HiGHS gets a share of the time limit. Within the longest that users may ask for, a busy machine falls short."""
    monkeypatch.setattr("elbowroom.query.terms.controls.MAX_ANSWER_SECONDS", 600)
    monkeypatch.setattr("elbowroom.scheduling.question.FOR_QUESTIONS", replace(FOR_QUESTIONS, seconds_for_the_rest=600))
    return 600


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("file", "query"), [(file, query) for file, case in CASES.items() for query in case["answers"]]
)
def test_the_shared_answers(file, query, ample_seconds):
    answer, expected = (
        elbowroom.answer(short_run(file), f"{query}&limit=1&time_limit={ample_seconds}"),
        CASES[file]["answers"][query],
    )
    if expected is None:
        assert (answer.status, answer.plans) == ("impossible", [])
    else:
        assert answer.status == "proven" and {name: getattr(answer.plans[0], name) for name in expected} == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("file", [file for file, case in CASES.items() if "foi-objective" in case])
def test_the_shared_best_plans(file, ample_seconds):
    answer, expected = (
        elbowroom.answer(short_run(file), f"budget=0&limit=2000&time_limit={ample_seconds}"),
        CASES[file]["foi-objective"],
    )
    objectives = [plan.objective for plan in answer.plans]
    assert answer.complete and (objectives[-1], objectives.index(objectives[-1])) == (
        expected["last"],
        expected["ahead"],
    )


def branch_at_every_node(patch, data):
    if data.draw(st.booleans()):
        patch.setattr(branch_and_bound, "_PATIENCE", 0)
        patch.setattr(branch_and_bound, "_MIN_SEARCH_WORK", 1)


@given(st.data())
def test_all_four_heaps_equal_brute_force(data):
    problem = data.draw(reference.problems())
    asked = data.draw(reference.heap_settings(problem)) | {"trials": 2, "generations": 5, "time_limit": 600}
    with pytest.MonkeyPatch.context() as patch:
        if asked["heap_size"] <= 10:
            branch_at_every_node(patch, data)
        result, plans = elbowroom.search(problem.instance, **asked), problem.every_plan()
    for name in HEAP_NAMES:
        found = [problem.heap_key(name, plan) for plan in problem.checked(result.plans(f"heap={name}&limit=10000"))]
        assert result.complete(name) and found == problem.heap(name, plans, result.settings)


@FEWER
@given(reference.problems())
def test_fi2pop_alone_finds_the_best_and_the_nearest_plan(problem):
    result = elbowroom.search(problem.instance, method="fi2pop", trials=2, generations=40, heap_size=1, seed=1)
    for name in ("foi-objective", "ioi-violation"):
        found = [problem.heap_key(name, plan) for plan in problem.checked(result.plans(f"heap={name}"))]
        assert found == problem.heap(name, problem.every_plan(), result.settings)


class Asked:
    def __init__(self, data):
        original = data.draw(reference.problems())
        self.result = elbowroom.search(original.instance, **TOO_SHORT | {"generations": 20})
        assume(self.result.plans())
        near = data.draw(st.sampled_from(self.result.plans()))
        self.pairs, self.near = [*data.draw(reference.queries(original)), ("near", near.id)], original.teams_of(near)
        self.fitting = [plan for plan in original.every_plan() if not plan.violation]
        self.best_unplaced = min((plan.unplaced for plan in self.fitting), default=None)
        self.problem = original.under(self.pairs)
        self.matching = self.problem.matching(self.near, self.best_unplaced)

    def keys(self, plans):
        return [self.problem.query_key(plan, self.near) for plan in plans]


@settings(max_examples=2 * settings.default.max_examples)
@given(st.data())
def test_answers_equal_brute_force(data):
    asked, limit = Asked(data), data.draw(st.sampled_from([1, 10, 60]))
    with pytest.MonkeyPatch.context() as patch:
        branch_at_every_node(patch, data)
        answer = elbowroom.answer(asked.result, [*asked.pairs, ("limit", limit), ("time_limit", 60)])
    found = asked.problem.checked(answer.plans)
    assert (answer.status, answer.complete) == ("proven" if asked.matching else "impossible", True)
    assert set(found) <= set(asked.matching)
    assert asked.keys(found) == sorted(asked.keys(asked.matching), reverse=True)[:limit]


@given(st.data())
def test_highs_agrees_with_brute_force_or_claims_less(data):
    asked = Asked(data)
    assume(not Query.parse(asked.pairs, asked.result.instance).lacks_unplaced(asked.result.instance))
    criteria = asked.result.criteria(Query.parse(asked.pairs, asked.result.instance))
    matching = evaluate(criteria.instance, [assignment_array(criteria.instance, p.assignment) for p in asked.matching])
    best = max(each_rank(criteria.ranks(matching)), default=NOTHING_MISSING)
    dual_bound = consult(SolutionPool(Task(criteria, 1)), Stop(60))
    modest = max(criteria.instance.scaled_sizes.max(), criteria.instance.value_range) < 200 and not criteria.prices
    assert dual_bound == best if modest else dual_bound >= best


@given(st.data())
def test_a_conflict_is_a_smallest_one_and_each_way_out_works(data):
    asked = Asked(data)
    explanation = inquire(asked.result, asked.pairs)
    assert (explanation.conflict is None) == bool(asked.matching)
    for way in explanation.ways_out:
        changed = asked.problem.under(way.query.pairs())
        assert changed.checked([way.first])[0] in changed.matching(asked.near, asked.best_unplaced)
    if conflict := explanation.conflict:
        problem, query = asked.problem, explanation.main.query
        given = query.only(*reference.DATA_CHANGES, "drop", "optional", "lift_limits").pairs()
        # A closed agent is let off its minimums. A closure is then part of the problem, and the conflict says so.
        asks_for_minimums = any(key in ("min_jobs", "min_load") for key, _ in asked.pairs)
        assert conflict.closed == (list(query.closed) if problem.has_minimums or asks_for_minimums else [])
        given += [("close", agent) for agent in conflict.closed]
        members = [[(term.key, term.text) for term in group] for group in conflict.conditions]
        members += [[(f"budget.{limit}", "0")] for limit in conflict.limits] + conflict.rules
        for group in conflict.groups:
            numbers = [number for number, limit in enumerate(problem.limits, 1) if limit.get("group") == group]
            members.append([(f"budget.{number}", "0") for number in numbers])

        def can_hold(chosen):
            lifts = [("lift", rule + 1) for rule in range(len(problem.fields["rules"])) if rule + 1 not in chosen]
            terms = [pair for member in chosen if isinstance(member, list) for pair in member]
            return bool(problem.under([*given, *lifts, *terms]).matching(asked.near, None))

        assert conflict.minimal and not can_hold(members)
        assert not members or all(can_hold(fewer) for fewer in combinations(members, len(members) - 1))


def test_a_conflict_takes_a_closure_as_given_where_that_spares_an_agent_its_minimum():
    instance = elbowroom.make_instance([[1, 1], [1, 1]], [[1, 1], [1, 1]], [2, 2])
    conflict = inquire(elbowroom.search(instance, method="bound"), "min_load=1&close=1&force.1=1&budget=0").conflict
    assert [group[0].key for group in conflict.conditions] == ["force.1"]
    assert conflict.closed == [1]


def test_a_conflict_names_the_places_that_a_target_has_to_fill():
    """One job alone would cost less than 5, but a target also asks for as many placed as the best plan has."""
    instance = elbowroom.make_instance([[3, 4]], [[1, 1]], [2], sense="min", optional=True, place_most=True)
    conflict = inquire(elbowroom.search(instance, method="bound"), "better_than=5&budget=0").conflict
    assert [(group[0].name, group[0].text) for group in conflict.conditions] == [
        ("better_than", "5"),
        ("unplaced", "0"),
    ]
    assert not conflict.limits


def test_the_smallest_conflict_is_not_just_any_irreducible_one():
    """The three capacities together are too small. But the first is also too small for the job that is fixed on it."""
    rules = [{"apart": ["Job 1", "Job 2"]}, {"fixed": ["Job 3", "R1"]}]
    instance = elbowroom.make_instance([[1] * 4] * 3, [[2] * 4] * 3, [1, 3, 3], rules=rules)
    conflict = inquire(elbowroom.search(instance, method="bound"), "budget=0").conflict
    assert (conflict.limits, conflict.rules, conflict.smallest) == ([1], [2], True)


@FEWER
@given(reference.problems())
def test_json_holds_the_whole_problem(problem):
    written = write_json(problem.instance)
    again = read(written, "again.json", {}).instances[0]
    assert write_json(again) == written
    assert json.loads(written)["version"] == 3 or again.parts <= PLAIN_PARTS | VERSION_2_PARTS
    plans = elbowroom.search(again, method="bound", heap_size=20).plans("limit=80")
    assert bool(problem.checked(plans)) == bool(problem.every_plan())


@FEWER
@given(reference.problems())
def test_the_jobs_map_and_the_steps_equal_brute_force(problem):
    instance, plans = problem.instance, problem.every_plan()
    fitting, study = [plan for plan in plans if not plan.violation], finished_study(PairCostStudy, problem, False)
    for job, row in enumerate(study.found):
        for agent, found in zip([*problem.agents, None], row, strict=True):
            having = [plan for plan in fitting if (agent in plan.teams[job] if agent else not plan.teams[job])]
            unplaced, value = instance.split_gain(found)
            merit = None if found == -UNLIMITED else (-unplaced, exact(value) / 10**instance.value_decimals)
            assert merit == max(map(problem.merit, having), default=None)
    assert study.found == study.limit
    stairs = finished_study(StepsStudy, problem, False).points
    assert bool(stairs) == bool(fitting)
    for stair in (each for each in stairs if each.id):
        limit = problem.limits[stair.resource - 1]
        amount = (
            exact(limit["at_most"]) + exact(stair.change)
            if "at_most" in limit
            else exact(limit["at_least"]) - exact(stair.change)
        )
        changed = problem.under([(f"capacity.{stair.resource}", amount)])
        best = max(changed.merit(plan) for plan in changed.every_plan() if not plan.violation)
        assert problem.sign * exact(stair.objective) == best[1]


NAMED = {"agents": ["North", "South"], "jobs": ["Roof", "Porch", "Shed"]}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"limits": [{"agents": ["East"], "at_most": 1}]}, '"East"'),
        ({"limits": [{"measure": "Scaffold", "at_most": 1}]}, '"Scaffold"'),
        ({"limits": [{"agents": ["North"], "at_least": 9}]}, '"North minimum" is 9.*maximum of 4'),
        ({"limits": [{"measure": "jobs", "at_least": 3, "at_most": 2}]}, "above the maximum"),
        ({"limits": [{"at_most": 1, "if_used": True}]}, "only to a minimum"),
        ({"limits": [{"at_most": 1, "jobs": ["Gate"]}]}, '"Gate"'),
        ({"limits": [{"at_most": 1, "period": "May"}]}, "no such period"),
        ({"limits": [{"at_most": 1, "jobs": ["Roof"], "pairs": [["Shed", "North"]]}]}, "among that limit's jobs"),
        ({"rules": [{"limits": [{"measure": "Scaffold", "at_most": 1}]}]}, '"Scaffold"'),
        ({"rules": [{"all": [{"all": []}]}]}, '"all" is not a field'),
        ({"periods": {"names": ["May"], "sizes": [[2, 2, 2]], "capacities": [[4, 5]]}}, '"South" is 4.*have 5'),
        ({"periods": {"names": ["May"], "sizes": [[2, 2, 1]], "capacities": [[4, 4]]}}, '"Shed" on "North" is 2'),
        ({"periods": {"names": ["May"] * 2, "sizes": [[1] * 3] * 2, "capacities": [[2, 2]] * 2}}, '"May" is used 2'),
        ({"periods": {"names": ["May"] * 401}}, "limit of 400"),
        ({"job_columns": {"Mark": [1, 2]}}, "3 entries"),
        ({"agent_columns": {"Base": [[], "Leeds"]}}, "must be text"),
        ({"bans": [{"condition": "x", "pairs": ["010", "0x0"]}]}, "a 0 or a 1"),
        ({"limits": [{"at_most": 1, "soft": True}]}, '"soft"'),
        ({"limits": [{"at_most": -1}]}, "negative"),
        ({"limits": [{"at_most": 9}] * 5001}, "5,000"),
        ({"measures": {"RAM": {"sizes": [1, 2]}}}, "3 entries"),
        ({"measures": {"RAM": {"sizes": [1, None, 2]}}}, '"Porch"'),
        ({"measures": {"RAM": {"sizes": [1, 1, 2], "weight": 0}}}, "above 0"),
        ({"measures": {str(number): {} for number in range(101)}}, "limit of 100"),
        ({"needs": [3, 1, 1]}, '"Roof" needs 3 agents, and only 2'),
        ({"needs": [[2, 1], 1, 1]}, '"Roof"'),
        ({"rules": [{"apart": ["Roof", "Gate"]}]}, '"Gate"'),
        ({"rules": [{"apart": ["Roof", "Roof"]}]}, "twice"),
        ({"rules": [{"near": ["Roof"]}]}, '"near"'),
        ({"rules": [{"apart": ["Roof", "Porch", "Shed"]}]}, "takes 3 different agents"),
        (
            {"rules": [{"apart": ["Roof", "Shed"]}, {"together": ["Roof", "Porch"]}, {"together": ["Porch", "Shed"]}]},
            "Roof and Shed stay apart.*contradict",
        ),
        ({"rules": [{"fixed": ["Roof", "North"]}, {"fixed": ["Roof", "South"]}]}, "fixed on North.*fixed on South"),
        ({"rules": [{"fixed": ["Roof", "North"]}, {"fixed": ["Shed", "South"]}, {"max_agents": 1}]}, "at most 1 agent"),
        ({"rules": [{"max_agents": 2}] * 5001}, "5,000"),
        ({"opening_costs": [1]}, "2 entries"),
        ({"current": ["North", "East", None]}, '"East"'),
        ({"place_most": "yes"}, "true or false"),
    ],
)
def test_bad_fields_are_refused_by_name(fields, words):
    with pytest.raises(elbowroom.InputError, match=words):
        elbowroom.make_instance([[1] * 3] * 2, [[2] * 3] * 2, [4, 4], **NAMED, **fields)


def test_changes_count_from_the_plan_in_use_even_if_it_breaks_a_rule():
    fields = {"rules": [{"apart": ["Roof", "Porch"]}], "current": ["North", "North", None]}
    result = elbowroom.search(elbowroom.make_instance([[3, 2, 1], [1, 1, 2]], [[2] * 3] * 2, [4, 4], **NAMED, **fields))
    first = elbowroom.answer(result, "budget=0&near=current&order=changes").plans[0]
    assert (first.changes, first.assignment) == (2, (1, 2, 2))
