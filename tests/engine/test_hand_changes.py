"""A problem is its file and a list of changes, which the next file gets too."""

import json
from dataclasses import replace
from random import Random

import pytest

from elbowroom.formats.editing import edited, with_edit
from elbowroom.model.changes.replay import ChangedProblem, Step, replay
from elbowroom.model.changes.stored import KINDS, steps_from_json, steps_to_json
from elbowroom.model.errors import InputError
from elbowroom.model.making import make_instance
from elbowroom.model.renames import Renames, Unmatched, proposed_matches
from elbowroom.model.rule_fields import rule_fields
from elbowroom_app.language.hand_changes import step_in_words
from elbowroom_app.language.words import Words
from tests.hand_edits import described, random_edit, random_problem, random_recipe_problem

VALUES = {"Roof": (9, 7), "Wall": (6, 8), "Path": (4, 2)}


def week(values=VALUES, capacities=(16, 26), agents=("North", "South"), **fields):
    rows = list(zip(*values.values(), strict=True))
    sizes = [[2] * len(values)] * len(agents)
    return make_instance(rows, sizes, capacities, agents=agents, jobs=list(values), size_unit="hours", **fields)


def by_hand(instance, *edits):
    problem = ChangedProblem.unchanged(instance)
    for edit in edits:
        problem = with_edit(problem, edit)
    return problem


def next_version(problem, new_file, renames=None):
    """By way of the stored form."""
    stored = json.dumps(steps_to_json(map(Step, problem.lasting_changes())))
    changes = [step.change.renamed(renames or Renames()) for step in steps_from_json(json.loads(stored))]
    return replay(new_file, map(Step, changes))


def in_words(problem):
    return [step_in_words(step, Words(problem.instance)) for step in problem.steps]


def randomly_edited(random, problem):
    for _ in range(random.randint(1, 6)):
        edit = random_edit(random, problem.instance)
        try:
            wanted = edited(problem.instance, edit)
        except InputError:
            continue
        problem = with_edit(problem, edit)
        assert described(problem.instance) == described(wanted), edit
    return problem


def assert_same(following, problem):
    assert described(following.with_plan_of(problem.instance).instance) == described(problem.instance)


def test_the_same_file_again_gives_the_same_problem_whatever_was_done_by_hand():
    kinds_met = set()
    for seed in range(50):
        random = Random(seed)
        file = random_problem(random) if seed < 40 else random_recipe_problem(random)
        problem = ChangedProblem.unchanged(file)
        for _ in range(3):
            problem = randomly_edited(random, problem)
            following = next_version(problem, file)
            assert_same(following, problem)
            assert all(step.holds for step in following.steps), (seed, in_words(following))
            assert_same(next_version(ChangedProblem.by_comparison(file, problem.instance), file), problem)
            kinds_met |= {type(step.change) for step in following.steps}
            assert len(in_words(following)) == len(problem.steps)
            problem = following
    assert kinds_met == set(KINDS)


def test_a_file_with_other_names_gives_the_same_problem_under_those_and_any_other_file_a_valid_one():
    for seed in range(40):
        random = Random(seed)
        draw = random_problem if seed < 30 else random_recipe_problem
        file = draw(random)
        problem = randomly_edited(random, ChangedProblem.unchanged(file))
        renames = Renames({job: job.upper() for job in file.jobs}, {agent: agent.lower() for agent in file.agents})
        following = next_version(problem, renames.applied_to(file), renames)
        assert_same(following, replace(problem, instance=renames.applied_to(problem.instance)))

        other_file = randomly_edited(
            random, ChangedProblem.unchanged(random.choice([draw, random_problem])(random))
        ).instance
        other = next_version(problem, other_file)
        assert len(in_words(other)) == len(problem.steps)
        assert_same(next_version(other, other_file), other)


def test_a_change_in_percent_or_by_an_amount_stays_one_and_a_new_figure_stays_too():
    problem = by_hand(week(), {"capacity.2": "10% less", "capacity.1": "20", "value.1.1": "up3"})
    assert problem.instance.capacities == [20, 23.4]
    following = next_version(problem, week(VALUES | {"Roof": (1, 1)}, capacities=(18, 22)))
    assert in_words(following) == [
        "South has 10% less (19.8 instead of 22).",
        "Roof is worth 3 more on North (4 instead of 1).",
        "North has 20 hours (instead of 18).",
    ]
    assert following.instance.capacities == [20, 19.8]


@pytest.mark.parametrize(
    "edits",
    [
        [{"capacity.1": "20"}, {"capacity.1": "10% less"}, {"capacity.1": "16"}],
        [{"rules": [{"apart": ["Roof", "Wall"]}]}, {"rules": []}],
        [{"limits": [{"measure": "jobs", "at_most": 3}]}, {"capacity.3": "4"}, {"limits": []}],
        [{"add_jobs": [{"name": "Rush", "like": "Roof"}]}, {"remove_jobs": ["Rush"]}],
        [{"sense": "min"}, {"sense": "max"}],
    ],
)
def test_a_change_that_is_taken_back_leaves_the_list(edits):
    assert by_hand(week(), *edits).steps == ()


def test_each_change_that_no_longer_applies_says_why():
    edit = {
        "value.3.1": "5",
        "rules": [{"together": ["Wall", "Path"]}, {"together": ["Roof", "Wall", "Path"]}, {"fixed": ["Roof", "South"]}],
        "unassigned": "allow",
    }
    problem = by_hand(week(), edit)
    following = next_version(problem, week({"Roof": (9, None), "Wall": (6, 8)}))
    assert in_words(following) == [
        "Any job may stay out.",
        "“Path is worth 5 on North” no longer applies, since Path is gone.",
        "“Wall and Path stay together” no longer applies, since Path is gone.",
        "Roof, Wall and Path stay together (for the others, since Path is gone).",
        "“Roof is fixed on South” no longer applies, since it does not go with the rest. "
        'The rules "Roof is fixed on South" and "Roof and Wall stay together" cannot hold: "South" may not take that.',
    ]
    assert rule_fields(next_version(following, week()).instance)["rules"] == [{"together": ["Roof", "Wall"]}]


def test_newcomers_and_measures_meet_the_next_files_jobs_and_agents():
    problem = by_hand(
        week(),
        {"add_jobs": [{"name": "Wall 2", "like": "Wall"}], "add_agents": [{"name": "Hired", "like": "South"}]},
        {"measures": {"Scaffold": {"sizes": [1, 2, 3, 4]}}, "limits": [{"measure": "Scaffold", "at_most": 9}]},
    )
    following = next_version(problem, week({"Shed": (1, 3), "Roof": (9, 5)}))
    found = described(following.instance)
    assert (found.jobs, found.agents) == (["Shed", "Roof", "Wall 2"], ["North", "South", "Hired"])
    assert found.values == [[1, 9, 6], [3, 5, 8], [3, 5, 8]]
    assert found.fields["measures"]["Scaffold"]["sizes"] == [0, 1, 4] and len(found.fields["limits"]) == 1
    assert "it has no amount for Shed" in in_words(following)[2]


@pytest.mark.parametrize(
    ("old", "new", "figures", "evidence"),
    [
        ("Khan", "khan", (1, 1), "same_letters"),
        ("Zoë O'Neil", "Zoe  ONeil", (1, 1), "same_letters"),
        ("Order 007", "order-7", (1, 1), "same_letters"),
        ("Khan", "Kahn", (1, 1), "near_spelling"),
        ("Library", "Library roof", (1, 1), "near_spelling"),
        ("Swiming hall", "Swimming hall", (1, 1), "near_spelling"),
        ("Bakery", "Miller & Sons", (5, 3), "same_figures"),
        ("Order 1041", "Order 1047", (1, 1), None),
        ("Room 1.12", "Room 11.2", (1, 1), None),
        ("Bakery", "Cinema", (1, 1), None),
    ],
)
def test_a_rename_is_proposed_on_evidence(old, new, figures, evidence):
    before = week(VALUES | {old: (5, 3)})
    after = week({new: figures} | VALUES)
    matches = proposed_matches(Unmatched.between([before], after), before, after)
    assert [(each.old, each.new, each.evidence) for each in matches] == ([(old, new, evidence)] if evidence else [])


def test_figures_that_several_share_propose_nothing_and_agents_are_matched_too():
    before = week(VALUES | {"Bakery": (5, 3), "Cinema": (5, 3)})
    after = week(VALUES | {"Depot": (5, 3)})
    assert proposed_matches(Unmatched.between([before], after), before, after) == []
    after = week(agents=("North", "Harbour"))
    (match,) = proposed_matches(Unmatched.between([week()], after), week(), after)
    assert (match.side, match.old, match.new) == ("agents", "South", "Harbour")
