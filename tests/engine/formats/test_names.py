"""Names are neither made up nor lost: in the option `capacity`, and where they look like a blank."""

import pytest

from elbowroom import InputError
from elbowroom.formats.options import AgentAmounts
from tests.engine.formats.files import instance_in, reading

CHOICES = "Student,1st choice,2nd choice\nAna,Art,Bees\nBo,Art,Kelp\nCy,Bees,Art\nDi,Kelp,Art\n"
GRID = "Job,Hours,A,B,C,D\nRoof,2,1,2,3,4\nDoor,3,2,1,3,4\nWall,2,3,1,2,4\n"


def capacities(content, **options):
    instance = instance_in(content, **options)
    return dict(zip(instance.agents, instance.capacities, strict=True))


@pytest.mark.parametrize(
    ("text", "usual", "named"),
    [
        ("4", "4", {}),
        ("2,5", "2,5", {}),
        ("4,Art=3", "4", {"Art": "3"}),
        ("2,5, Art = 3,Bees=1", "2,5", {"Art": "3", "Bees": "1"}),
        ("unlimited,4=3", "unlimited", {"4": "3"}),
        ("7B, Smith=3", "", {"7B, Smith": "3"}),
        ("4,Art, Design=3,E=mc2=1", "4", {"Art, Design": "3", "E=mc2": "1"}),
    ],
)
def test_the_usual_amount_is_no_part_of_a_name(text, usual, named):
    assert AgentAmounts.parse(text) == (usual, named)


@pytest.mark.parametrize(
    "content",
    [CHOICES, "Student,Art,Bees,Kelp\nAna,1,2,3\nBo,2,1,3\nCy,3,1,2\nDi,1,3,2\n"],
    ids=["choices", "grid"],
)
def test_places_for_one_group_invent_no_other(content):
    assert capacities(content, capacity="4,art=3", sense="min") == {"Art": 3, "Bees": 4, "Kelp": 4}


def test_beside_a_list_of_jobs_only_the_names_become_agents():
    assert capacities("Job,Hours,Value\nRoof,2,9\nDoor,3,4\n", capacity="4,North=3,South=") == {"North": 3, "South": 4}


def test_a_group_that_only_the_option_names_is_pointed_out():
    assert '"Atr" has a capacity, and no job names it' in reading(CHOICES, capacity="4,Atr=3").warnings[0]


@pytest.mark.parametrize("name", ["X", "NA"])
def test_a_choice_may_look_like_a_blank(name):
    found = reading(CHOICES.replace("Kelp", name), capacity="2")
    assert found.instances[0].agents == ("Art", "Bees", name) and found.instances[0].allowed.sum() == 8
    assert "read as a name" in found.warnings[0]
    only_last = reading(f"{CHOICES}Ed,Bees,{name}\n", capacity="2")
    assert only_last.instances[0].agents == ("Art", "Bees", "Kelp") and "read as no choice" in only_last.warnings[0]


@pytest.mark.parametrize("names", [("X", "South"), ("NA", "EU"), ("X", "NA"), ("X", "Y"), ("inf", "Maths")])
@pytest.mark.parametrize(
    "tables",
    [
        "\nTeam,Capacity,Region\nA,5,{0}\nB,5,{0}\nC,5,{1}\nD,5,{1}\n\nRegion,Max hours\n{0},6\n{1},7\n",
        "\nTeam,Capacity,Group,Group limit\nA,5,{0},6\nB,5,{0},6\nC,5,{1},7\nD,5,{1},7\n",
        "Capacity,,5,5,5,5\n\nGroup,Members,Max hours\n{0},A; B,6\n{1},C; D,7\n",
    ],
    ids=["a table of groups", "beside each agent", "with their members"],
)
def test_a_group_keeps_its_limit_whatever_its_name(tables, names):
    limits = instance_in(GRID + tables.format(*names), sense="max").extra_limits
    assert [(each.name, each.agents, each.amount) for each in limits] == [(names[0], (0, 1), 6), (names[1], (2, 3), 7)]


def test_a_limit_that_belongs_to_no_group_is_pointed_out():
    teams = "\nTeam,Capacity,Group,Group limit\nA,5,-,6\nB,5,West,7\nC,5,West,7\nD,5,West,7\n"
    assert reading(GRID + teams, sense="max").warnings == ['Cell D7: "A" is in no group, so this limit was left out.']


@pytest.mark.parametrize(("none", "ties"), [("", [(0, 1), (2, 3)]), ("NA", [(2, 3)])])
def test_a_label_is_a_name_unless_it_is_how_the_column_says_none(none, ties):
    labels = ["NA", "NA", "EU", "EU", none]
    rows = "".join(f"Job {number},1,2,{label}\n" for number, label in enumerate(labels))
    found = reading(f"Job,A,B,Team\n{rows}Capacity,5,5,\n", roles="D=together", sense="max")
    assert [rule.jobs for rule in found.instances[0].rules] == ties
    assert any('"NA" was read as' in warning for warning in found.warnings)


def test_amounts_that_are_typed_in_another_way_are_read_or_pointed_out():
    assert capacities(CHOICES, capacity="3;Art=2;Bees=1") == {"Art": 2, "Bees": 1, "Kelp": 3}
    assert "passed over" in reading(CHOICES, capacity="Art=2,Bees=1,Kelp=2,5").report.doubts[0].text
    with pytest.raises(InputError, match=r"capacity=2,Art=2,Bees=1\.$"):
        reading(CHOICES, capacity="Art=2,Bees=1,3")
