"""Edits and next versions of a problem that has periods, groups of limits, hard limits and columns."""

from decimal import Decimal
from random import Random

import pytest

import elbowroom
from elbowroom.formats.editing import edited
from elbowroom.model.errors import InputError
from elbowroom.model.identities import limit_identities, rule_identities
from elbowroom.model.making import make_instance
from elbowroom.model.renames import Renames
from elbowroom.model.rule_fields import rule_fields
from elbowroom.model.versions import Differences
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.renumbering import renumbered
from elbowroom_app.language.changes_of_version import differences_in_words
from tests.engine.test_hand_changes import by_hand, in_words, next_version
from tests.hand_edits import described, random_recipe_problem
from tests.support import shared_file

CLIENTS = {"Roof": "Acme", "Wall": "Acme", "Path": "Bolt"}
DEPOTS = {"North": "Hill", "South": "Hill", "East": "Port"}


def month(clients=CLIENTS, depots=DEPOTS, names=("May", "June"), capacity=10, load=2, **fields):
    """As a recipe would make it. Each depot has a load, and a job has at most one crew of each depot."""
    crews = {depot: [crew for crew in depots if depots[crew] == depot] for depot in depots.values()}
    counting = {"measure": "jobs", "at_most": 1}
    once = [
        counting | {"group": "Once", "label": {"text": f"{job}, {depot}"}, "jobs": [job], "agents": crews[depot]}
        for job in clients
        for depot in crews
    ]
    loads = [
        counting | {"group": "Load", "label": {"text": depot}, "agents": crews[depot], "at_most": load}
        for depot in crews
    ]
    defaults = {
        "periods": {
            "names": names,
            "sizes": [[4] * len(clients)] * len(names),
            "capacities": [[capacity] * len(depots)] * len(names),
        },
        "limits": loads,
        "rules": [{"name": "Once", "limits": once}],
        "job_columns": {"Order": list(clients), "Client": list(clients.values())},
        "agent_columns": {"Depot": list(depots.values())},
    }
    values = [[5] * len(clients)] * len(depots)
    return make_instance(values, None, None, agents=list(depots), jobs=list(clients), **(defaults | fields))


def as_json(instance):
    """Whatever the order of its limits."""
    fields = rule_fields(instance)
    for limits in (fields.get("limits", []), *(rule.get("limits", []) for rule in fields.get("rules", []))):
        limits.sort(key=repr)
    fields.pop("measures", None)
    return instance.jobs, instance.agents, fields


@pytest.mark.parametrize(
    ("edit", "query"),
    [
        ({"capacity.2": "10% less"}, "capacity.2=down10pct"),
        ({"capacity.1": "3"}, "capacity.1=3"),
        ({"capacity.LAST": "2 more", "capacity.4": "50% less"}, "capacity.LAST=up2&capacity.4=down50pct"),
        ({"size.1.1.2": "1 more", "size.1.1": "7"}, "size.1.1.2=up1&size.1.1=7"),
        ({"period_job_sizes.2.3": "1 more", "size.2": "+25%"}, "period_job_sizes.2.3=up1&sizes.2=up25pct"),
    ],
)
def test_an_edit_changes_the_periods_just_as_a_question_does(edit, query):
    instance = random_recipe_problem(Random(1))
    last = str(len(instance.limits))
    changed = edited(instance, {key.replace("LAST", last): text for key, text in edit.items()})
    asked = changed_instance(instance, Query.parse(query.replace("LAST", last), instance, "answer"))
    assert rule_fields(changed)["periods"] == rule_fields(asked)["periods"] != rule_fields(instance)["periods"]


def test_changes_follow_their_periods_by_name_when_those_move_on():
    # Limits 6 and 7 are North's in May and June.
    edits = {"capacity.6": "1", "capacity.7": "2", "capacity.2": "10", "period_job_sizes.1.2": "50% more"}
    problem = by_hand(month(capacity=8), edits, {"add_jobs": [{"name": "Shed", "like": "Path"}]})
    following = next_version(problem, month(names=("June", "July"), capacity=9))
    assert in_words(following) == [
        "Roof takes 50% more in June (6 instead of 4).",
        "South has 10 units in every period (instead of 9).",
        "“North has 1 unit in May” no longer applies, since May is gone.",
        "North has 2 units in June (instead of 9).",
        "Shed is added, like Path (it has no size for July, and counts 0 there; it has its own “Once”).",
    ]
    assert following.instance.capacities_by_period.tolist() == [[2, 10, 9], [9, 10, 9]]
    assert following.instance.sizes_by_period[:, 0].tolist() == [[6, 4, 4, 4], [4, 4, 4, 0]]


@pytest.mark.parametrize(
    ("edit", "clients", "depots"),
    [
        ({"add_jobs": [{"name": "Shed", "like": "Path"}]}, CLIENTS | {"Shed": "Bolt"}, DEPOTS),
        ({"add_agents": [{"name": "Hired", "like": "East"}]}, CLIENTS, DEPOTS | {"Hired": "Port"}),
        ({"remove_jobs": ["Wall"]}, {"Roof": "Acme", "Path": "Bolt"}, DEPOTS),
        ({"remove_agents": ["East"]}, CLIENTS, {"North": "Hill", "South": "Hill"}),
    ],
)
def test_adding_and_removing_gives_what_the_recipe_would_of_such_a_file(edit, clients, depots):
    problem = by_hand(month(), edit)
    assert as_json(problem.instance) == as_json(month(clients, depots))
    assert len(problem.steps) == 1


def test_a_copy_falls_under_a_rule_in_which_its_model_had_no_partner():
    rule = {"label": {"text": "Apart", "columns": ["job[Client]"]}, "all": [{"apart": ["Roof", "Wall"]}]}
    added = [{"name": "Shed", "like": "Path"}, {"name": "Door", "like": "Wall"}]
    members = rule_fields(edited(month(rules=[rule]), {"add_jobs": added}))["rules"][0]["all"]
    assert members == [{"apart": ["Roof", "Wall", "Door"]}, {"apart": ["Path", "Shed"]}]


def test_what_would_escape_a_limit_is_refused_or_lapses():
    with pytest.raises(InputError, match="needs one that it is like"):
        edited(month(), {"add_jobs": [{"name": "Shed", "value": 1, "size": 1}]})
    needed = {"name": "Cover", "agents": ["East"], "at_least": 1, "outlasts_agents": True}
    with pytest.raises(InputError, match="nobody is left"):
        edited(month(limits=[needed]), {"remove_agents": ["East"]})
    problem = by_hand(month(), {"add_jobs": [{"name": "Shed", "like": "Path"}]})
    assert "Path, whose limits and rules it takes, is gone" in in_words(next_version(problem, month({"Roof": "A"})))[0]


def test_removing_an_entry_is_one_change_which_reaches_its_new_members():
    problem = by_hand(month(), {"capacity.4": "3"}, {"limits": [], "rules": []})
    assert in_words(problem) == ["“Load” is removed.", "The rule “Once” is removed."]
    following = next_version(problem, month(CLIENTS | {"Shed": "Bolt"}, DEPOTS | {"West": "Dale"})).instance
    assert not following.extra_limits and not following.rules


@pytest.mark.parametrize("hard", [False, True])
def test_a_limit_by_a_columns_value_meets_the_next_files_jobs(hard):
    limit = {"measure": "jobs", "jobs_with": {"Client": "acme"}, "each": ["agent[Depot]"], "at_most": 1, "hard": hard}
    problem = by_hand(month(limits=[], rules=[]), {"add_limits": [limit]})
    following = next_version(problem, month({"Shed": "ACME", "Roof": "Bolt", "Wall": "Acme"}, limits=[], rules=[]))
    limits = following.instance.hard_limits if hard else following.instance.extra_limits
    assert [(each.agents, each.jobs) for each in limits] == [((0, 1), (0, 2)), ((2,), (0, 2))]
    assert {(each.group, each.label.columns) for each in limits} == {("Added limit 1", ("agent[Depot]", "job[Client]"))}
    assert by_hand(month(limits=[], rules=[]), {"add_limits": [limit]}, {"limits": [], "rules": []}).steps == ()
    with pytest.raises(InputError, match="nothing falls under it"):
        edited(month(), {"add_limits": [limit | {"jobs_with": {"Client": "Nobody"}}]})


def test_a_question_finds_its_limits_and_rules_again_among_other_jobs_and_names():
    own = [{"group": "Paint", "label": {"text": crew}, "agents": [crew], "at_most": Decimal(9)} for crew in DEPOTS]
    old = month(limits=own)
    renames = Renames(agents={"South": "Sud"})
    own_again = [own[2], own[1] | {"label": {"text": "Sud"}, "agents": ["Sud"]}]
    new = month({"Shed": "Bolt"}, {"East": "Port", "Sud": "Hill"}, ("June", "July"), limits=own_again)
    # South's Paint, and its capacities in May and June
    query = Query.parse("capacity.5=1&capacity.9=2&capacity.10=3&lift=1", old, "answer")
    carried, lost = renumbered(query, renames.applied_to(old), new)
    assert dict(carried.pairs()) == {"capacity.4": "1", "capacity.7": "3", "lift": "1"}
    assert [term.key for term in lost] == ["capacity.9"]


def test_no_two_limits_or_rules_have_one_identity():
    same_name = [{"name": "Mains", "agents": [crew], "at_most": 9} for crew in ("North", "South", "South")]
    instance = month(limits=same_name, rules=[{"apart": ["Roof", "Wall"]}] * 2)
    assert len(set(limit_identities(instance))) == len(instance.limits)
    assert len(set(rule_identities(instance))) == 2


def test_what_changed_has_one_line_for_an_entry():
    def sentences(new):
        return differences_in_words(Differences.between(month(), new), month(), new, Renames())

    assert sentences(month(CLIENTS | {"Shed": "Bolt"}, names=("June", "July"))) == [
        "1 new job: Shed.",
        "1 new period: July.",
        "1 period gone: May.",
    ]
    assert sentences(month(depots=DEPOTS | {"South": "Dale"}, load=3)) == [
        "In “Load”: Hill (Load) has at most 3 jobs, where it was 2, and 1 more amount changed; new for “Dale”; "
        "others count towards “Hill”.",
        "The rule “Once” has changed.",
        "Cells changed under Depot.",
    ]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "sample", ["electives", "loading", "projects", "resourcing", "reviews", "shifts", "teams", "visits"]
)
def test_an_edit_of_a_sample_records_just_what_was_done(sample):
    file = elbowroom.load(shared_file(f"recipes/{sample}"))
    edit = {
        "capacity.1": "1 more",
        "add_agents": [{"name": "Hired", "like": file.agents[1]}],
        "add_jobs": [{"name": "Extra", "like": file.jobs[1]}],
        "remove_jobs": [file.jobs[2]],
    }
    following = next_version(by_hand(file, edit), file)
    kinds = [type(step.change).__name__ for step in following.steps]
    assert kinds == ["SetCapacity", "AddAgent", "AddJob", "RemoveJob"]
    assert described(following.instance) == described(edited(file, edit))
