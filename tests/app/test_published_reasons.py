"""Every reason that a job is given is true of all plans, and gives no other job away."""

from random import Random

import pytest

import elbowroom
from elbowroom.analysis.drawing.reasons import Reasons
from elbowroom.analysis.inquiry import finished
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import Premises, premises_in
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.language import Query
from elbowroom_app.language.results import Results
from elbowroom_app.language.telling import results_of
from elbowroom_app.services.sources import Source
from tests.app.claims import REASON_RULES, check_reason
from tests.app.recipient import Recipient
from tests.app.sceptic import named_instance
from tests.engine.random_problems import ProblemWithRules
from tests.engine.rules_reference import Problem
from tests.engine.test_answers import TOO_SHORT

GOALS = ["objective", "choices", "fair", "placed", "worst"]
GOALS += ["least.RAM", "most.RAM", "least.size", "least.agents", "most.agents", "most.jobs"]
# Between them, their problems have every feature and get every sentence. After a change, try a few hundred.
SEEDS = (0, 1, 2, 3, 5, 10, 12, 18, 22, 24, 26, 33, 49, 57, 65)
CLASS_SEEDS = {"choices": (0, 4), "fair": (1, 13, 23)}

# The first two both want R1, so a draw decides between them.
THREE = Problem(
    {
        "agents": ["A", "B", "C"],
        "jobs": ["1", "2", "3"],
        "sense": "min",
        "values": [[1, 1, 3], [2, 2, 2], [3, 3, 1]],
        "sizes": [[1] * 3] * 3,
        "capacities": [1, 1, 1],
        "optional": [False] * 3,
    }
)


def told(problem, recipient, pairs, goals):
    instance = named_instance(problem)
    draw = [] if recipient.seed is None else ["lottery"]
    terms = [("budget", "0"), *pairs, ("order", ",".join([*goals, *draw]))]
    terms += [("seed", recipient.seed)] if draw else []
    terms += [("near", "current")] if recipient.near else []
    query = Query.parse(terms, instance, "answer")
    plan = evaluate(instance, assignment_array(instance, recipient.plan.assignment))
    start = WarmStart.of(elbowroom.search(instance, **TOO_SHORT), query)
    reasons, _ = finished(Reasons.of(instance, query, plan.assignments[0]), start, seconds=600)
    outcome = Outcome.of(plan, Premises(instance, premises_in(query)), None)
    return results_of(Source(instance), outcome, reasons)


def random_fields(random):
    """With few different values, so that plans tie. Some are ranked choices."""
    drawing = ProblemWithRules(random, more_jobs=False)
    drawing.value_span = random.choice([(0, 2), (1, 2), (-2, 3)])
    drawing.size_span = random.choice([(1, 1), (1, 3)])
    fields = drawing.fields()
    if random.random() < 0.4:
        fields = drawing.with_recipe_parts(fields)
    agent_count = len(drawing.agents)
    if agent_count > 2 and random.random() < 0.6:
        ranks = [1, 2, 3] if agent_count == 3 else [1, 2, 9, 9]
        by_job = [random.sample(ranks, agent_count) for _ in drawing.jobs]
        fields |= {"sense": "min", "values": [list(row) for row in zip(*by_job, strict=True)]}
        fields.pop("opening_costs", None)
        if "periods" not in fields:  # Places are then scarce, and the draw has something to decide.
            fields |= {"sizes": [[1] * len(by_job)] * agent_count, "capacities": [2] * agent_count}
    return fields


def random_case(random):
    """A problem that has a plan, the terms of a query, its goals, and what brute force knows of them."""
    while True:
        problem = Problem(random_fields(random))
        goals = [random.choice(GOALS[:3]), random.choice(GOALS)]
        goals = random.sample(list(dict.fromkeys(goals)), random.randint(1, len(set(goals))))
        job = random.choice(problem.jobs)
        agent = str(random.randint(1, len(problem.agents)))
        pairs = random.choice([[], [], [], [("drop", job)], [("drop", job)], [("close", agent)], [("max_agents", "2")]])
        near = None
        if random.random() < 0.3 and all(map(problem.choices, problem.jobs)):
            near = tuple(random.choice(problem.choices(each)) for each in problem.jobs)
            problem = Problem(problem.fields | {"current": [sorted(team) for team in near]})
            goals = ["changes", *goals]
        try:
            named_instance(problem)
        except elbowroom.InputError:
            continue
        recipient = Recipient(problem, pairs, goals, random.choice(["May", "June", None]), near)
        if len(recipient.matches) > 1:
            recipient.plan = recipient.drawn() if random.random() < 0.8 else random.choice(recipient.matches)
            return problem, recipient, pairs, goals


def class_case(random, goal):
    """Four choices each, and no place to spare."""
    by_job = [sorted([1, 2, 3, 4], key=lambda rank: rank + 3 * random.random()) for _ in range(5)]
    fields = {"agents": list("ABCD"), "jobs": list("12345"), "sense": "min", "optional": [False] * 5}
    fields |= {"values": [list(row) for row in zip(*by_job, strict=True)], "sizes": [[1] * 5] * 4}
    problem = Problem(fields | {"capacities": [2, 1, 1, 1]})
    recipient = Recipient(problem, [], [goal], seed="May")
    recipient.plan = recipient.drawn()
    return problem, recipient, [], [goal]


def case_against_the_draw():
    recipient = Recipient(THREE, [], ["choices"], seed="May")
    drawn = recipient.drawn()
    recipient.plan = max((plan for plan in recipient.matches if plan != drawn), key=recipient.rank)
    return THREE, recipient, [], ["choices"]


def test_each_reason_holds_of_every_plan():
    used = set()
    cases = [*(random_case(Random(seed)) for seed in SEEDS), case_against_the_draw()]
    cases += [class_case(Random(seed), goal) for goal, seeds in CLASS_SEEDS.items() for seed in seeds]
    for feature in ("periods", "needs", "rules", "limits", "place_most"):
        assert any(problem.fields.get(feature) for problem, *_ in cases)
    for problem, recipient, pairs, goals in cases:
        results = told(problem, recipient, pairs, goals)
        assert Results.from_json(results.to_json()) == results
        for job, result in zip(problem.jobs, results.jobs, strict=True):
            recipient.job = job
            assert result.is_withdrawn == (("drop", job) in pairs)
            closed = {f"R{agent}" for agent in recipient.problem.given("close")}
            assert {missed.agent for missed in result.missed} - closed == recipient.better_agents() - closed
            for missed in result.missed:
                print(goals, pairs, result.name, missed.reason)  # Shown if it fails
                assert missed.agent in missed.reason
                assert "Job" not in missed.reason
                used |= check_reason(recipient, missed.reason)
    assert used == {check.__name__ for _, check in REASON_RULES}


@pytest.mark.parametrize(
    "sentence",
    [
        "No plan can give you R1, because of the rules and limits.",
        "Any plan that gives you R1 gives at least 1 fewer job their first choice.",
        "Any plan that gives you R3 gives at least 3 fewer jobs their first choice.",
        "Any plan that gives you R3 leaves at least 1 more job with their third choice.",
        "Any plan that gives you R3 gives at least 2 fewer jobs their second choice or better.",
        "Any plan that gives you R3 adds at least 4 to the total of everyone’s ranks.",
        "A plan that does better on the goals gives you R1, but this one was chosen.",
        "An equally good plan gives you R3.",
        "An equally good plan gives you R1. This one was chosen without a draw.",
        "Equally good plans give you R1, but each takes something from a job ahead of you in the draw. "
        "You were 1st of 3.",
        "R1 was too popular.",
    ],
)
def test_a_wrong_reason_is_caught(sentence):
    recipient = Recipient(THREE, [], ["choices"], seed="May")
    recipient.plan = recipient.drawn()
    recipient.job = next(job for job in "12" if recipient.team(job, recipient.plan) == {"B"})
    check_reason(recipient, "Any plan that gives you R3 gives at least 1 fewer job their first choice.")
    with pytest.raises(AssertionError):
        check_reason(recipient, sentence)
