"""The user's own table comes back whole, and each job is told its own choices by its own numbering."""

import io
import json
from contextlib import closing
from datetime import date
from types import SimpleNamespace

import openpyxl
import pytest

from elbowroom.analysis.drawing.reasons import Cause, Reasons
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import Premises, premises_in
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.writing import write_csv, write_xlsx
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import assignment_array
from elbowroom.query.language import Query
from elbowroom_app.language.telling import results_of
from elbowroom_app.services.cache import Cache
from elbowroom_app.services.instances import InstanceService
from elbowroom_app.services.materials import MaterialCache
from elbowroom_app.services.records import Upload
from elbowroom_app.services.sources import SourceService
from elbowroom_app.services.versions import VersionService
from elbowroom_app.storage.database import Database
from elbowroom_app.storage.stores import Stores
from elbowroom_app.views.sheets.given_back import given_back

STUDENTS = """ID,Name,Programme,Mark,Born,Status,First,Second,Third
007,Ann Lee,BSc,71.5,2004-05-06,in,Bees,Kelp,Moss
008,Bob,MEng,60,2004-01-02,in,Kelp,Bees,Moss
009,Cy,MEng,55,,gone,Bees,Kelp,Moss
010,Di,BSc,48,,in,Kelp,,Moss
008,Bob,MEng,60,2004-01-02,in,Bees,Moss,Kelp
011,=Ed,BSc,52,,in,,,
"""
PROJECTS = "Name,Places,Only for,Least mark,Barred\nBees,2,MEng,0,\nKelp,2,,50,\nMoss,2,,0,\nOwls,2,,0,\n"
RANK = "MATCH(agent[Name], job[First], job[Second], job[Third])"
RECIPE = {
    "format": "elbowroom-recipe",
    "version": 1,
    "sense": "min",
    "tables": {"students": {"where": 'row[Status] = "in"', "keep_latest": {"of": "ID"}}},
    "jobs": {"table": "students", "name": "job[Name]", "noun": "student"},
    "agents": {"table": "projects", "noun": "project"},
    "value": f"IFBLANK({RANK}^2, 20)",
    "capacity": "agent[Places]",
    "allowed": ["OR(ISBLANK(agent[Only for]), agent[Only for] = job[Programme])", "job[Mark] >= agent[Least mark]"],
}
PLAN = {"Ann Lee": "Moss", "Di": "Owls", "Bob": "Bees", "=Ed": "Kelp"}


@pytest.fixture(scope="module")
def instances(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('data')}/data.sqlite")) as database:
        database.open()
        stores = Stores(database)
        yield InstanceService(stores, Cache(), MaterialCache(), VersionService(stores, None))


def source_of(instances, files, edit=None, **options):
    file = bundled([File(name, text if isinstance(text, bytes) else text.encode()) for name, text in files.items()])
    (instance_id,), _ = instances.upload(Upload(file.name, options, file.content))
    if edit:
        instance_id = instances.edit(instance_id, edit)
    run = SimpleNamespace(record=SimpleNamespace(instance_id=instance_id), instance=instances.get(instance_id))
    return SourceService(instances).of(run)


def by_recipe(instances, projects=PROJECTS, edit=None, **fields):
    files = {"students.csv": STUDENTS, "projects.csv": projects}
    return source_of(instances, files, edit, recipe=json.dumps(RECIPE | fields))


def results_for(source, plan, terms="budget=0", **found):
    """No search is made. `found` is what each of the reasons is to say."""
    instance = source.instance
    query = Query.parse(terms, instance, "answer")
    teams = [[instance.agents.index(plan[job]) + 1] if job in plan else [] for job in instance.jobs]
    batch = evaluate(instance, assignment_array(instance, teams))
    reasons = Reasons.of(instance, query, batch.assignments[0])
    reasons.reasons = [reason.model_copy(update=found) for reason in reasons.reasons]
    return results_of(source, Outcome.of(batch, Premises(instance, premises_in(query)), None), reasons)


def reasons_of(results, name):
    job = next(job for job in results.jobs if job.name == name)
    return [(missed.choice, missed.reason) for missed in job.missed]


def rows_for(source, plan, terms="budget=0"):
    links = {job: f"link to {job}" for job in source.instance.jobs}
    return given_back(results_for(source, plan, terms), source, links, {})["Results"]


def test_choices_keep_their_numbers_across_gaps_bans_and_squares(instances):
    results = results_for(by_recipe(instances), PLAN, cause=Cause.GOALS, loss=5)
    assert [job.sentence for job in results.jobs] == [
        "You have Moss, your third choice.",
        "You have Owls, which was not among your choices.",
        "You have Bees, your first choice.",
        "You have Kelp. We have no choices of yours on record.",
    ]
    assert reasons_of(results, "Ann Lee") == [
        ("first choice", "Bees is only for MEng students."),
        (
            "second choice",
            "Any plan that gives you Kelp adds at least 5 to the total of everyone’s points. In that total, "
            "a first choice counts 1, a second choice 4, a third choice 9 and any other project 20.",
        ),
    ]
    first, third = reasons_of(results, "Di")
    assert first == ("first choice", "Kelp is only for students whose Mark is at least 50.")
    assert third[0] == "third choice"


@pytest.mark.parametrize(
    ("barred", "condition", "reason"),
    [
        ("Bob", "job[Name] = agent[Barred]", "Bees is not open to you."),
        ("008", "job[ID] = agent[Barred]", "Bees is not open to you, by a rule on your ID."),
        ("", "job[Mark] < 70", "Bees is not open to you, by a rule on your Mark."),
    ],
)
def test_a_ban_gives_away_no_other_job(instances, barred, condition, reason):
    projects = PROJECTS.replace("Bees,2,MEng,0,", f"Bees,2,MEng,0,{barred}")
    source = by_recipe(instances, projects, allowed=f"OR(ISBLANK(agent[Only for]), {condition})")
    assert reasons_of(results_for(source, PLAN), "Ann Lee")[0] == ("first choice", reason)


def test_the_name_of_a_limit_is_quoted_unless_it_may_be_about_somebody(instances):
    limits = [{"name": name, "measure": "jobs", "at_most": "9"} for name in ("Lab load", "Room for Ann")]
    rules = [{"name": "Exes", "apart": "job[Programme]"}]
    source = by_recipe(instances, limits=limits, rules=rules)
    results = results_for(source, PLAN, cause=Cause.NO_PLAN, groups=["Lab load", "Room for Ann"], rules=[1])
    assert reasons_of(results, "Di")[1][1] == (
        "No plan can give you Moss, because of the limits on “Lab load”, limits on the projects and "
        "rules that keep certain students apart."
    )


def test_a_search_that_did_not_finish_claims_nothing(instances):
    ann = results_for(by_recipe(instances), PLAN).jobs[0]
    assert ann.missed[1].reason == "The search for why you did not get Kelp did not finish."
    assert [missed.is_proven for missed in ann.missed] == [True, False]
    assert ann.how_sure == "The reasons that are given are proven."


@pytest.mark.parametrize(
    "fields",
    [{"value": f"IFBLANK({RANK}^2, 20)", "sense": "max"}, {"value": "job[Mark] + agent[Least mark]"}],
    ids=["a list of what to avoid", "costs"],
)
def test_other_values_are_no_choices(instances, fields):
    ann = results_for(by_recipe(instances, **fields), PLAN).jobs[0]
    assert (ann.sentence, ann.choice) == ("You have Moss.", "")


def test_wishes_that_were_edited_are_not_told_from_the_file(instances):
    ann, _, bob, _ = results_for(by_recipe(instances, edit={"value.1.3": "1"}), PLAN).jobs
    assert (ann.choice, bob.choice) == ("", "first choice")


def test_every_row_comes_back_with_its_cells(instances):
    source = by_recipe(instances)
    plan = {job: agent for job, agent in PLAN.items() if job != "Di"}
    rows = rows_for(source, plan, "budget=0&drop=2")
    header, *lines = openpyxl.load_workbook(io.BytesIO(write_xlsx({"Results": rows})))["Results"].values
    assert header == (*STUDENTS.splitlines()[0].split(","), "Result", "Choice", "Reason", "Private link")
    assert [line[9] for line in lines] == ["Moss", "Replaced", "Left out", "Withdrawn", "Bees", "Kelp"]
    assert lines[0][:4] == ("007", "Ann Lee", "BSc", 71.5)
    assert lines[0][4].date() == date(2004, 5, 6)
    assert (lines[0][10], lines[0][12]) == ("Third choice", "link to Ann Lee")
    assert lines[1][12] is None
    assert lines[5][1] == "=Ed"
    assert write_csv(rows).decode().splitlines()[1].startswith("007,Ann Lee,BSc,71.5,2004-05-06,in,")


def test_a_job_that_was_added_by_hand_comes_last(instances):
    source = by_recipe(instances, edit={"add_jobs": [{"name": "Flo", "like": "Bob"}], "remove_jobs": ["Di"]})
    rows = rows_for(source, PLAN | {"Flo": "Bees"})
    assert (rows[4][1], rows[4][9]) == ("Di", "Removed")
    assert (rows[-1][1], rows[-1][9], rows[-1][12]) == ("Flo", "Bees", "link to Flo")


def test_a_form_without_a_recipe(instances):
    form = write_xlsx(
        {
            "Form": [
                ["Name", "Code", "First choice", "Second choice", "Third choice", "Not with"],
                ["Ann", "12", "Bees", "Kelp", "Moss", "Bees"],
                ["Bob", "13", "Kelp", None, "Moss", None],
                ["Cy", "14", "Moss", "Bees", "Kelp", None],
            ]
        }
    )
    options = {"capacity": "2", "choice_costs": "1,4,9", "roles": "B=ignore,F=forbidden"}
    source = source_of(instances, {"form.xlsx": form}, **options)
    plan = {"Ann": "Kelp", "Bob": "Moss", "Cy": "Moss"}
    rows = rows_for(source, plan)
    assert [row[7] for row in rows[1:]] == ["Second choice", "Third choice", "First choice"]
    assert rows[1][1] == "12"
    assert "Bees is not open to you" in rows[1][8]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "Cost,Roof,Shed\nNorth,4,9\nSouth,8,3\n",
            {"rows": "agents"},
            [("Roof", "North", True), ("Shed", "South", True)],
        ),
        (
            "Job,Agent,Cost\nRoof,North,4\nRoof,South,8\nShed,North,9\nShed,South,3\n",
            {},
            [("Roof", "North", True), ("Roof", "North", False), ("Shed", "South", True), ("Shed", "South", False)],
        ),
    ],
    ids=["jobs as columns", "pairs"],
)
def test_each_job_gets_one_letter_in_any_layout(instances, text, options, expected):
    source = source_of(instances, {"costs.csv": text}, capacity="1", **options)
    _, *rows = rows_for(source, {"Roof": "North", "Shed": "South"})
    assert [(row[0], row[-4], bool(row[-1])) for row in rows] == expected


def test_json_has_only_the_problems_own_columns(instances):
    problem = {"sense": "min", "values": [[4, 9], [8, 3]], "sizes": [[1, 1], [1, 1]], "capacities": [1, 1]}
    source = source_of(instances, {"problem.json": json.dumps(problem)})
    sheets = given_back(results_for(source, {"Job 1": "R1", "Job 2": "R2"}), source, {}, {"R2": "link"})
    assert sheets["Results"][1] == ["Job 1", "R1", None, "You have R1.", None]
    assert sheets["Lists"] == [
        ["Agent", "Number of jobs", "Jobs", "Private link"],
        ["R1", 1, "Job 1", None],
        ["R2", 1, "Job 2", "link"],
    ]
