"""A row or a column gets its role on evidence. A guess is a doubt, which each of its answers settles."""

import contextlib

import pytest

from elbowroom import InputError
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.report import OpenQuestions
from tests.engine.formats.files import as_csv, instance_in, reading, turned
from tests.engine.formats.generated import all_of

COSTS = "Job,Hours,A,B\nRoof,3,1,2\nWall,4,3,1\nTap,2,2,5\n"
RANKS = "Student,Bees,Kelp,Moss\nAl,1,2,3\nBo,2,1,3\nCy,3,2,1\n"
TOPICS = "Topic,Places,Supervisor\nBees,2,Ash\nKelp,2,Ash\nMoss,2,Elm\n"
WISHES = "Pupil,Year,1st choice,2nd choice\nAl,7,Art,Drama\nBo,8,Art,Drama\nCy,7,Drama,Art\n"
GRID = "Cost,A,B,C\nAl,20,35,28\nBo,21,34,27\nCy,22,31,28\nDi,29,32,24\nEd,24,30,28\n{}\nPlaces,3,3,3\n"


def files(**texts):
    return bundled([File(f"{name}.csv", text.encode()) for name, text in texts.items()]).content


def beside(column, *cells):
    """The costs, with one more column and the capacities."""
    rows = [f"{row},{cell}" for row, cell in zip(COSTS.splitlines(), (column, *cells), strict=True)]
    return "\n".join(["Costs", *rows, "Capacity,,9,9,"])


def doubt_about(heading, content, **options):
    doubts = reading(content, **options).report.doubts
    return next(each for each in doubts if f'("{heading}")' in each.text and each.option == "roles")


# Each has its file, and a role that must be among the answers.
GUESSES = {
    "Hours lost": (beside("Note", "", "", "").replace("Hours", "Hours lost"), "value"),
    "Budget left over": (files(Cost=COSTS, Crews="Crew,Budget left over,Capacity\nA,5,9\nB,6,9\n"), "capacity"),
    "Budget": (files(Cost=COSTS, Crews="Crew,Budget\nA,50\nB,60\n"), "ignore"),
    "Seniority": (files(Cost=COSTS, Crews="Crew,Seniority\nA,10\nB,12\n"), "minimum"),
    "Level": (
        files(Cost=COSTS, Jobs="Job,Level\nRoof,1\nWall,2\nTap,1\n", Crews="Crew,Max hours,Level\nA,9,4\nB,9,3\n"),
        "skill",
    ),
    "Qty": (files(Cost=COSTS, Crews="Crew,Qty,Capacity\nA,3,9\nB,1,9\n"), "max_jobs"),
    "Start time": (beside("Start time", "8:00", "9:00", "10:00"), "ignore"),
    "Last week": (beside("Last week", "A", "B", "A"), "current"),
    "Rival": (beside("Rival", "Wall", "No", ""), "apart"),
    "Revenue": (beside("Revenue", 30, 40, 50), "value"),
    "Year": (files(Wishes=WISHES, Clubs="Club,Places,Years\nArt,2,7\nDrama,2,7; 8\n"), "skill"),
    "Max topics": (files(Ranks=RANKS, Topics=TOPICS, Staff="Supervisor,Max topics\nAsh,3\nElm,3\n"), "group_limit"),
    "Razem": (GRID.format("Razem,116,162,135"), "job"),
    "Setup": (GRID.format("Setup,300,250,320"), "opening_cost"),
    "Smallest viable group:": (GRID.format("Smallest viable group:,22,31,25"), "minimum"),
}


@pytest.mark.parametrize("heading", GUESSES)
def test_a_guess_is_a_doubt_that_any_of_its_answers_settles(heading):
    content, role = GUESSES[heading]
    doubt = doubt_about(heading, content)
    assert any(answer.endswith(f"={role}") for answer in doubt.choices)
    assert all_of(instance_in(content, roles=next(iter(doubt.choices)))) == all_of(instance_in(content))
    for answer in doubt.choices:
        with contextlib.suppress(InputError):  # A wrong answer may make no sense of the file.
            assert doubt.text not in reading(content, roles=answer).warnings


@pytest.mark.parametrize(
    "content",
    [
        beside("Total", 3, 4, 7),
        GRID.format("Max,25,33,26"),
        files(Cost=COSTS, Crews="Crew,Hours\nA,9\nB,9\n"),
        files(Cost="Job,Hours,RAM,A,B\nRoof,3,2,1,2\nWall,4,2,3,1\n", Crews="Crew,Max hours,Max RAM\nA,9,4\nB,9,4\n"),
        files(Ranks=RANKS, Topics=TOPICS, Staff="Supervisor,Max students\nAsh,2\nElm,1\n"),
    ],
    ids=range(5),
)
def test_what_the_headings_state_is_not_doubted(content):
    assert reading(content).report.doubts == []


def test_like_guesses_make_one_doubt_that_offers_the_size_for_each():
    content = files(Cost="Job,A,B\nRoof,1,2\nWall,3,1\nPlaces,9,9\n", Jobs="Job,Floor,Bulk\nRoof,1,5\nWall,2,6\n")
    doubt = doubt_about("Floor", content)
    answer = next(answer for answer, meaning in doubt.choices.items() if '"Bulk"' in meaning and "sizes" in meaning)
    assert '"Bulk"' in doubt.text
    assert instance_in(content, roles=answer).scaled_sizes[0].tolist() == [5, 6]


def test_a_skill_on_one_side_finds_the_other_sides():
    content, _ = GUESSES["Year"]
    assert instance_in(content, roles="Wishes!B=skill").allowed.tolist() == [[True, False, True], [True] * 3]


def test_a_cap_on_a_groups_agents_is_no_cap_on_its_jobs():
    content, _ = GUESSES["Max topics"]
    assert not instance_in(content).extra_limits
    assert "set-up steps" in doubt_about("Max topics", content).text


def test_a_line_with_the_heading_of_something_else_is_asked_about():
    with pytest.raises(OpenQuestions, match=r"Lowest demand seen.*heading of something else.*7=minimum"):
        reading(GRID.format("Lowest demand seen,22,31,25"))


@pytest.mark.parametrize("way", [list, turned])
def test_an_agent_whose_values_are_the_sums_stays_an_agent(way):
    rows = [[f"Job {n}", *(n if n % 3 == agent else None for agent in range(3)), n] for n in range(1, 25)]
    grid = [["Cost", "A", "B", "C", "Agency"], *rows, ["Capacity", 6, 6, 6, 10]]
    assert instance_in(as_csv(way(grid))).agents == ("A", "B", "C", "Agency")


@pytest.mark.parametrize("label", ["Count", "Apuntados"])
@pytest.mark.parametrize(("yes", "no"), [("x", None), ("Sí", "No")])
def test_a_row_that_counts_the_marks_is_no_agent(label, yes, no):
    poll = [
        [None, "Mon", "Tue", "Wed"],
        ["Ida", yes, no, yes],
        ["Joe", yes, yes, no],
        ["Kim", no, yes, no],
        [label, 2, 2, 1],
    ]
    assert instance_in(as_csv(poll), rows="agents", capacity="2").agents == ("Ida", "Joe", "Kim")


@pytest.mark.parametrize("names", [("Order 1", "Order 2", "Order 3"), ("Roof", "Wall", "Tap")])
def test_a_blank_size_is_named_by_its_cell(names):
    with pytest.raises(InputError, match=r"Cell B2: .*size"):
        reading("Cost,Hours,A,B\n{},,1,2\n{},4,3,1\n{},2,2,5\nCapacity,,9,9\n".format(*names))


def test_each_limit_finds_what_the_jobs_ask_for_among_idle_columns():
    jobs = "Job,max_cpu,cpu_request,mem_request\na,1,2,5\nb,1,3,6\n"
    hosts = "Server,max_watts,cpu_capacity,mem_capacity\nS1,300,4,8\nS2,300,5,9\n"
    instance = instance_in(files(jobs=jobs, hosts=hosts))
    assert (instance.capacities, instance.scaled_sizes[0].tolist()) == ([4, 5], [2, 3])
    assert all_of(instance)["measures"] == {"mem_request": {"a": 5, "b": 6}}
