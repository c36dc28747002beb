"""What the set-up steps start from, and the steps for a sheet that is taken as it was recognised."""

import json

import pytest

from elbowroom.formats import read
from elbowroom.formats.setup import walk
from elbowroom.formats.setup.same_problem import are_the_same_problem
from tests.engine.formats.walking import finish, gaps_of, material, open_gaps, upload_of
from tests.support import TINY

GRID = "Job,Hours,North,South\nRoof,8,900,750\nDoor,5,410,\nWall,3,200,260\nCapacity,,16,14\n"
FORM = """Timestamp,Email,Name,First choice,Second choice
2026-03-02 09:14:07,ann@example.org,Ann,Judo,Chess
2026-03-02 09:31:44,bob@example.org,Bob,Chess.,Judo
2026-03-02 10:02:19,cy@example.org,Cy,Chess,-
2026-03-03 18:40:51,ann@example.org,Ann,Chess,Drama
"""


def read_with(files, options):
    upload = upload_of(files)
    return read(upload.content, upload.name, options).instances[0]


def replayed(files, next_files, **options):
    """Next week's files, under the recipe that the steps write for these."""
    setup = walk(material(files, **options), {})
    return read_with(next_files, {"recipe": setup.options["recipe"]})


def test_a_grids_recipe_fits_more_rows_and_columns():
    longer = "Job,Hours,North,South,West\nRoof,8,9,7,1\nDoor,5,4,,2\nWall,3,2,2,3\nPath,1,5,5,4\nCapacity,,16,14,9\n"
    instance = replayed({"plan.csv": f"Week 12\n\n{GRID}"}, {"plan.csv": f"Week 13\n\n{longer}"}, sense="max")
    assert are_the_same_problem(instance, read_with({"plan.csv": longer}, {"sense": "max"}))


@pytest.mark.parametrize(
    ("text", "longer"),
    [
        (
            "Crew,Capacity\nAnn,9\nBob,8\n\n\nTask,Hours,Profit\nRoof,8,50\nDoor,5,20\nWall,3,10\n",
            "Crew,Capacity\nAnn,9\nBob,8\n\n\nTask,Hours,Profit\nRoof,8,50\nDoor,5,20\nWall,3,10\nPath,1,5\n",
        ),
        (
            "Task,Hours,Profit,,Crew,Capacity\nRoof,8,50,,Ann,9\nDoor,5,20,,Bob,8\nWall,3,10,,,\n",
            "Task,Hours,Profit,,Crew,Capacity\nRoof,8,50,,Ann,9\nDoor,5,20,,Bob,8\nWall,3,10,,,\nPath,1,5,,,\n",
        ),
    ],
    ids=["stacked", "side by side"],
)
def test_tables_that_share_a_sheet_are_cut_apart_and_may_grow(text, longer):
    instance = replayed({"week.csv": text}, {"week.csv": longer})
    assert instance.jobs == ("Roof", "Door", "Wall", "Path")
    assert instance.agents == ("Ann", "Bob")


def test_a_row_that_was_taken_for_a_total_is_shown_and_can_count():
    tasks = "Task,Hours,Profit\nRoof,8,50\nDoor,5,20\nTotal,13,70\n"
    given = material({"tasks.csv": tasks, "crew.csv": "Crew,Capacity\nAnn,19\nBob,18\n"})
    assert finish(given, {}).jobs == ("Roof", "Door")
    assert finish(given, {"table.tasks.counts.Total": "yes"}).jobs == ("Roof", "Door", "Total")


def test_a_form_keeps_its_slips_and_second_answers_settled():
    given = material({"form.csv": FORM}, capacity="2")
    instance = finish(given, {"way": "columns"})
    assert sorted(instance.agents) == ["Chess", "Drama", "Judo"]
    assert are_the_same_problem(instance, given.instance)


def test_two_people_at_one_address_are_not_taken_for_a_second_answer():
    form = FORM.replace("ann@example.org,Ann,Chess", "ann@example.org,Dee Li,Chess").replace(",Ann,", ",Ann Li,")
    jobs = finish(material({"form.csv": form}, capacity="2"), {"way": "columns"}).jobs
    assert jobs == ("Ann Li", "Bob", "Cy", "Dee Li")


def test_an_answer_is_not_given_to_a_classmate_with_the_same_first_name():
    form = "First name,Last name,First choice,Second choice\nAnn,Li,Judo,Art\nBo,Wu,Art,Judo\nCy,Wu,Judo,Art\n"
    form += "Di,Ng,Art,Judo\nEd,Ng,Judo,Art\n"
    roll = "First name,Last name\nAnn,Li\nBo,Wu\nCy,Wu\nDi,Ng\nEd,Ng\nAnn,Ott\n"
    given = material({"form.csv": form, "class.csv": roll}, capacity="3")
    assert given.proposed["way"] == "columns"
    assert given.instance.allowed[:, -1].all() and given.instance.jobs[-1] == "Ann Ott"
    assert are_the_same_problem(finish(given, {}), given.instance)


@pytest.mark.parametrize("capacity", ["Judo=1,Chess=2,Drama=1", "2,judo=1", "2,Polo=1"])
def test_capacities_that_were_typed_are_kept(capacity):
    form = "Name,First choice,Second choice\nAnn,Judo,Chess\nBob,Chess,Drama\nAnn,Drama,Judo\n"
    given = material({"form.csv": form}, capacity=capacity, last_resort="9")
    assert not given.report.sure
    assert are_the_same_problem(finish(given, {}), given.instance)


def test_a_list_may_lie_on_its_side():
    grid = "Profit,North,South\nRoof,3,5\nDoor,4,6\nWall,2,7\n"
    given = material({"plan.csv": grid, "room.csv": "Team,North,South\nCapacity,1,2\n"})
    assert are_the_same_problem(finish(given, {"way": "columns"}), given.instance)


def test_what_the_sentences_cannot_say_keeps_the_sheet_as_it_was_read():
    given = material({"plan.csv": GRID}, sense="max", minimum="North=3")
    assert given.proposed["way"] == "as_read"
    assert are_the_same_problem(finish(given, {}), given.instance)


def test_what_is_booked_is_taken_from_the_room():
    crew = "Crew,Capacity,Booked\nAnn,12,4\nBob,12,2\n"
    given = material({"tasks.csv": "Task,Hours,Profit\nRoof,8,50\nDoor,5,20\n", "crew.csv": crew})
    assert given.proposed["way"] == "columns"
    assert finish(given, {}).scaled_capacities.tolist() == [8, 10]


@pytest.mark.parametrize("way", ["columns", "as_read"])
@pytest.mark.parametrize("corner", ["Job", "Risk score"])
def test_a_guessed_direction_has_to_be_chosen(way, corner):
    given = material({"plan.csv": GRID.replace("Job", corner)})
    assert open_gaps(walk(given, {"way": way})) == ["sense"]
    assert finish(given, {"way": way, "sense": "min"}).sense == "min"


def test_answered_questions_stay_while_further_ones_come_up():
    words = "Who,Mon,Tue\nAnn,Keen,Meh\nBob,Meh,Never\nCy,Keen,Keen\n"
    given = material({"rota.csv": words})
    answers = {"way": "as_read", "ask.rows": "jobs", "ask.capacity": "1", "ask.capacity.of.Mon": "2", "sense": "max"}
    answers |= {"ask.worth.keen": "5", "ask.worth.meh": "1", "ask.worth.never": "none"}
    expected = {"rows": "jobs", "capacity": "1,Mon=2", "sense": "max", "worth": "Keen=5,Meh=1,Never=none"}
    assert are_the_same_problem(finish(given, answers), read_with({"rota.csv": words}, expected))
    assert "ask.capacity.of.Ann" in gaps_of(walk(given, answers | {"ask.rows": "agents"}))
    assert open_gaps(walk(given, answers | {"ask.worth.keen": "lots"})) == ["ask.worth.keen"]


def test_a_whole_problem_has_steps_for_its_direction():
    given = material({"tiny.txt": TINY.decode()})
    assert open_gaps(walk(given, {})) == ["sense"]
    assert finish(given, {"sense": "min"}).sense == "min"


TASKS = """Open tasks

Task,Site,Hours,Urgent,Lead,Now,Status
Roof,A,8,yes,Ann,Ann,open
Door,A,5,no,,Bob,open
Wall,B,3,no,,Bob,open
Path,B,2,yes,,,done
"""
CREW = "Name,Level,Room,Fee\nAnn,2,12,5\nBob,1,9,3\n"


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"size": "job[Hours] / agent[Level]", "value": 3, "opening_cost": 2.5},
        {"capacity": 2, "needs": [1, "IF(job[Urgent], 2, 1)"], "optional": "NOT(job[Urgent])", "current": "job[Now]"},
        {"tables": {"TASKS": {"where": 'row[Status] = "open"'}}, "rules": [{"fixed": "job[Lead]"}]},
        {
            "tables": {"Pay": {"rows": [["Site", "Pay"], ["A", 4], ["B", 1.5]]}},
            "value": 'LOOKUP("Pay", "Pay", "Site", job[Site])',
        },
        {"rules": [{"apart": "job[Site]", "each": ["job[Status]", "1", "2", "3", "job[Urgent]"]}]},
        {"limits": [{"jobs": "job[Hours] > 2", "agents": "agent[Level] = 2", "at_least": 2, "if_used": True}]},
        {
            "agents": {"table": "crew", "name": 'agent[Name] & "!"', "copies": 2},
            "allowed": "job[Hours] < agent[Room] - 2",
        },
    ],
)
def test_the_steps_say_what_a_recipe_says_and_no_more(fields):
    files = {"tasks.csv": TASKS, "crew.csv": CREW}
    sides = {"jobs": {"table": "Tasks", "name": "job[task]"}, "agents": {"table": "crew"}}
    recipe = json.dumps({"sense": "min", **sides, "value": "job[Hours] * agent[Fee]", **fields})
    instance = finish(material(files, recipe=recipe), {})
    assert are_the_same_problem(instance, read_with(files, {"recipe": recipe}))


@pytest.mark.parametrize(
    "change",
    [
        {"sense": "min"},
        {"forbidden": "200"},
        {"unassigned": "allow"},
        {"needs": "1-2"},
        {"minimum": "3"},
        {"max_agents": "1"},
        {"size_factor": "2"},
        {"per_unit": "yes"},
    ],
)
def test_any_change_makes_another_problem_which_the_steps_keep(change):
    files = {"plan.csv": GRID}
    given = material(files, **{"sense": "max"} | change)
    assert not are_the_same_problem(given.instance, read_with(files, {"sense": "max"}))
    assert are_the_same_problem(finish(given, {"way": "columns"}), given.instance)


def test_a_word_in_common_suggests_neither_copies_nor_a_limit():
    files = {
        "jobs.csv": "Job,Memory size,File size\nSort,2,7\nScan,3,9\nSort,1,8\n",
        "hosts.csv": "Host,Available cores,Available memory size,Available disk size\nAsh,4,8,50\nElm,2,6,40\n",
    }
    recipe = json.loads(walk(material(files), {"way": "columns"}).options["recipe"])
    assert (recipe["jobs"]["table"], recipe["agents"]["table"]) == ("jobs", "hosts")
    assert "copies" not in recipe["agents"] and "File size" not in recipe.get("measures", {})


@pytest.mark.parametrize(
    ("programmes", "meaning"), [(("Law", "", "", ""), "any"), (("Law", "Art", "Law", ""), "none")], ids=["few", "most"]
)
def test_a_column_that_few_agents_have_filled_in_restricts_only_those(programmes, meaning):
    students = "Student,Programme,1st choice,2nd choice\nAna,Law,S1,S2\nBo,Art,S2,S3\nCy,Law,S4,S1\n"
    rows = [f"S{number},3,{programme}\n" for number, programme in enumerate(programmes, 1)]
    given = material({"students.csv": students, "seminars.csv": "Seminar,Places,Programme\n" + "".join(rows)})
    gaps = gaps_of(walk(given, {"way": "columns", "column.job[Programme].relation": "is"}))
    assert gaps["column.job[Programme].blank.agent"].value == meaning
