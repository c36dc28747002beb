"""DataFrames in, and DataFrames and notebook tables out, with pandas, with Polars and with neither."""

import copy
import dataclasses
import datetime
import io
import json
import pickle
import subprocess
import sys
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.formats.native import write_json
from tests.support import shared_file

VALUES = {"Crew": ["North", "South"], "Roof": [9.5, 2], "Porch": [8, 6], "Shed": [7, None]}
EXPECTED = elbowroom.make_instance(
    [[9.5, 8, 7], [2, 6, None]], [[2, 3, 4]] * 2, [6, 5], agents=["North", "South"], jobs=["Roof", "Porch", "Shed"]
)
ORDERS = {"Order": ["Roof", "Porch", "Shed"], "Hours": [2, 3, 4], "North": [9.5, 8, 7], "South": [2, 6, None]}
CREWS = {"Crew": ["South", "North"], "Capacity": [5, 6]}


@pytest.fixture(params=[pd, pl], ids=["pandas", "polars"])
def frame(request):
    return pd.DataFrame if request.param is pd else lambda columns: pl.DataFrame(columns, strict=False)


def figures(instance):
    document = json.loads(write_json(instance))
    return {name: document[name] for name in ("sense", "agents", "jobs", "values", "sizes", "capacities")}


def sure_load(*arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Not sure")
        return elbowroom.load(*arguments, **options)


# load


def test_a_dict_of_frames_is_a_workbook(frame):
    assert figures(sure_load({"Orders": frame(ORDERS), "Crews": frame(CREWS)}, sense="max")) == figures(EXPECTED)


def test_one_frame_takes_the_upload_options(frame):
    assert figures(sure_load(frame(ORDERS), sense="max", capacity="North=6,South=5")) == figures(EXPECTED)
    with pytest.warns(UserWarning, match="Not sure"):
        elbowroom.load(frame(ORDERS), capacity=6)


def test_an_index_counts_if_it_has_names_and_not_if_a_filter_left_it():
    orders = pd.DataFrame(ORDERS)
    shuffled = orders.set_axis([7, 3, 5])
    lazy = pl.DataFrame(ORDERS, strict=False).lazy()
    for table in (orders.set_index("Order"), shuffled, orders.convert_dtypes(), lazy):
        assert figures(sure_load(table, sense="max", capacity="North=6,South=5")) == figures(EXPECTED)


def test_cells_keep_their_meaning(frame):
    jobs = {
        "ID": [1234567890123456789, 7],
        "Rate": [1.1 * 3, 1.234],
        "Single": np.array([0.1, 2.7], np.float32),
        "Exact": [Decimal("1.200"), Decimal("2.500")],
        "Skills": [["Data", "Cloud"], ["Data"]],
        "Urgent": [True, False],
        "Due": [datetime.datetime(2027, 1, 4), datetime.datetime(2027, 1, 9)],
    }
    recipe = {
        "sense": "max",
        "jobs": {"table": "jobs"},
        "agents": {"table": "staff"},
        "value": 'job[Rate] + job[Single] + job[Exact] + IF(job[Urgent], 100, 0) + (job[Due] - "2027-01-01")',
        "allowed": 'ISIN(agent[Skill], TEXTSPLIT(job[Skills], ";"))',
    }
    staff = {"Name": ["# Ann", "Bo"], "Skill": ["Data", "Cloud"]}
    read = figures(sure_load({"jobs": frame(jobs), "staff": frame(staff)}, recipe=recipe))
    assert (read["jobs"], read["agents"]) == (["1234567890123456789", "7"], ["# Ann", "Bo"])
    assert read["values"] == [[107.6, 14.434], [107.6, None]]


def test_a_lone_frame_is_the_table_that_its_recipe_names(frame):
    recipe = {
        "sense": "min",
        "tables": {"Clubs": {"values_of": {"table": "wishes", "columns": ["First"]}}},
        "jobs": {"table": "wishes"},
        "agents": {"table": "Clubs"},
    }
    wishes = frame({"Pupil": ["Ann", "Bo"], "First": ["Chess", "Choir"]})
    assert elbowroom.load(wishes, recipe=recipe).agents == ("Chess", "Choir")
    with pytest.raises(InputError, match="Give a dict with a DataFrame under each name"):
        elbowroom.load(wishes, recipe={**recipe, "agents": {"table": "rooms"}})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "name", ["electives", "loading", "projects", "resourcing", "reviews", "shifts", "teams", "visits"]
)
def test_a_recipe_reads_frames_as_it_reads_their_files(name):
    folder = shared_file(f"recipes/{name}")
    frames = {path.stem: pd.read_csv(path, sep=None, engine="python") for path in folder.glob("*.csv")}
    for path in folder.glob("*.xlsx"):
        frames |= pd.read_excel(path, sheet_name=None, engine="openpyxl")
    from_frames = json.loads(write_json(elbowroom.load(frames, recipe=folder / "recipe.json")))
    from_files = json.loads(write_json(elbowroom.load(folder)))
    for only_shown in ("name", "job_columns", "agent_columns"):
        del from_frames[only_shown], from_files[only_shown]
    assert from_frames == from_files


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ([pd.DataFrame(ORDERS)], "or a dict of DataFrames by name"),
        ({"Orders": pd.DataFrame(ORDERS), "Crews": [1]}, '"Crews" must be a DataFrame'),
        (pd.DataFrame(), "no DataFrame that holds anything"),
        (7, "load takes paths"),
    ],
)
def test_what_is_no_table_is_refused(given, said):
    with pytest.raises(InputError, match=said):
        elbowroom.load(given)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (pd.read_csv(io.StringIO("Job,North,South,North\nRoof,1,2,3\nShed,4,5,6")), "may have been the same"),
        (pl.read_csv(io.StringIO("Job,North,South,North\nRoof,1,2,3\nShed,4,5,6")), "may have been the same"),
        (pd.DataFrame([[9, 2], [8, 6]], columns=[20, 10]), "numbers for headings"),
        (pd.DataFrame({"North": [1, 2], "All": [1, 2]}, index=["Roof", "Shed"]), "If those are totals"),
    ],
)
def test_what_a_library_may_have_done_to_a_table_is_doubted(table, said):
    with pytest.warns(UserWarning) as caught:
        elbowroom.load(table, capacity=3, sense="min", rows="jobs")
    assert any(str(each.message).startswith("Not sure") and said in str(each.message) for each in caught)


def test_a_grid_that_is_numbered_both_ways_keeps_its_ids():
    grid = pd.DataFrame([[9, 2], [8, 6], [7, 1]], index=[101, 102, 103], columns=[20, 10])
    read = sure_load(grid, capacity={20: 2, 10: 1}, sense="max", rows="jobs", goals=["objective", "least.agents"])
    assert (read.jobs, read.agents, read.capacities) == (("101", "102", "103"), ("20", "10"), [2, 1])
    assert read.goals == "objective,least.agents"


# make_instance


def test_labels_are_matched_whatever_their_order(frame):
    sizes = frame({"Order": ["Shed", "Roof", "Porch"], "Hours": [4, 2, 3]})
    assert figures(elbowroom.make_instance(frame(VALUES), sizes, frame(CREWS))) == figures(EXPECTED)
    grid = frame({"Order": ["Shed", "Roof", "Porch"], "South": [4, 2, 3], "North": [4, 2, 3]})
    assert figures(elbowroom.make_instance(frame(VALUES), grid, {"South": 5, "North": 6})) == figures(EXPECTED)


def test_the_capacities_say_which_side_the_agents_are():
    orders = pd.DataFrame(ORDERS).set_index("Order")
    capacities = pd.Series({"South": 5, "North": 6})
    made = elbowroom.make_instance(
        orders[["North", "South"]],
        orders["Hours"][::-1],
        capacities,
        optional=pd.Series({"Shed": True, "Roof": False, "Porch": False}),
        opening_costs=capacities,
        job_columns=orders[["Hours"]][::-1],
        measures={"Vans": {"sizes": orders["Hours"][::-1] * 10}},
    )
    assert figures(made) == figures(EXPECTED)
    document = json.loads(write_json(made))
    assert (document["optional"], document["opening_costs"]) == ([False, False, True], [6, 5])
    assert (document["job_columns"], document["measures"]["Vans"]["sizes"]) == ({"Hours": [2, 3, 4]}, [20, 30, 40])


def test_what_has_no_labels_goes_by_its_order():
    names = {"agents": EXPECTED.agents, "jobs": EXPECTED.jobs}
    bare = pd.DataFrame([[9.5, 8, 7], [2, 6, np.nan]])
    assert figures(elbowroom.make_instance(bare, [2, 3, 4], pd.Series([6, 5]), **names)) == figures(EXPECTED)
    # Beside plain lists a Series has always been a list.
    as_released = elbowroom.make_instance([[1], [2]], [[1], [1]], pd.Series({"R2": 6, "R1": 5}))
    assert as_released.capacities == [6, 5]


def test_a_table_without_labels_lies_as_the_values_do():
    values = pd.DataFrame({"North": [9, 8], "South": [2, 6]}, index=["Roof", "Porch"])
    sizes = values * 10
    capacities = {"North": 9, "South": 0}
    labelled = figures(elbowroom.make_instance(values, sizes, capacities))
    assert figures(elbowroom.make_instance(values, sizes.to_numpy(), capacities)) == labelled
    assert labelled["sizes"] == [[90, 80], [20, 60]]
    assert elbowroom.make_instance(values, {"Porch": 1, "Roof": 2}, 5).agents == ("North", "South")


def test_a_first_column_of_ids_is_no_job(frame):
    for heading, capacities in (("crew_id", [5, 6]), ("Crew", frame({"Crew": [102, 101], "Hours": [6, 5]}))):
        made = elbowroom.make_instance(frame({heading: [101, 102], "Roof": [9, 2], "Porch": [8, 6]}), 1, capacities)
        assert (made.agents, made.jobs, made.capacities) == (("101", "102"), ("Roof", "Porch"), [5, 6])


def test_labels_beside_plain_lists_are_matched_or_refused():
    lists = ([[9, 8], [2, 6]], [[1, 1], [1, 1]])
    names = {"agents": [101, 102], "jobs": ["a", "b"]}
    for capacities in ({102: 2, 101: 0}, pd.Series({102: 2, 101: 0})):
        made = elbowroom.make_instance(
            *lists, capacities, optional={"b": "no", "a": "yes"}, current=pd.Series({"b": None, "a": 102}), **names
        )
        assert (made.capacities, made.optional.tolist(), made.current) == ([0, 2], [True, False], ((1,), ()))
    with pytest.raises(InputError, match="no names to match"):
        elbowroom.make_instance(*lists, {101: 0, 102: 2})


@pytest.mark.parametrize(
    ("capacities", "said"),
    [
        ({"North": 6, "Suoth": 5}, 'capacities lacks the agent "South".\ncapacities has "Suoth"'),
        (pd.Series([6, 5, 4], ["North", "South", "North"]), 'has the agent "North" twice'),
        (pd.DataFrame({**CREWS, "Vans": [1, 2]}), "just one column beside its labels"),
        ([6, 5, 4], "must each cover 2 agents"),
    ],
)
def test_labels_that_do_not_match_are_named(capacities, said):
    with pytest.raises(InputError, match=said):
        elbowroom.make_instance(pd.DataFrame(VALUES), [2, 3, 4], capacities)


# to_frame, and what a notebook shows


@pytest.fixture(scope="module")
def result():
    instance = elbowroom.make_instance(
        [[9.5, 8, 7], [2, 6, None]],
        [[2, 3, 4]] * 2,
        [6, 5],
        agents=["<b>North</b>", "South"],
        jobs=["Roof", "Porch", "Shed"],
        needs=[[1, 2], 1, 1],
        optional=[False, False, True],
        measures={"value": {"sizes": [1, 2, 3]}},
    )
    return elbowroom.search(instance, method="bound", workers=1)


def rows(table):
    if isinstance(table, pl.DataFrame):
        return table.rows()
    return [tuple(None if pd.isna(cell) else cell for cell in row) for row in table.itertuples(index=False)]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_plan_says_who_does_what_under_its_assumptions(result, library):
    query = {"budget": 0, "value": {"Porch": {"South": 6.25}}, "force": {"Shed": None, "Porch": "South"}}
    plan = elbowroom.answer(result, query).plans[0]
    table = plan.to_frame(library)
    assert list(table.columns) == ["job", "agent", "value", "size", "value (measure)"]
    assert rows(table) == [
        ("Roof", "<b>North</b>", 9.5, 2, 1),
        ("Roof", "South", 2, 2, 1),
        ("Porch", "South", 6.25, 3, 2),
        ("Shed", None, None, None, None),
    ]
    assert table["value"].sum() == plan.objective


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_results_answers_and_fronts_have_a_row_for_each_plan(result, library):
    table = result.to_frame(library=library)
    assert len(table) == len(result.plans("limit=10000")) > 10
    assert rows(table)[0][:3] == (result.best.id, result.best.objective, True)
    assert list(result.to_frame({"close": "South"}, library)["id"]) == [plan.id for plan in result.plans("close=2")]

    answer = elbowroom.answer(result, {"price": 1, "order": "net"})
    assert list(answer.to_frame(library)["net"]) == [plan.net for plan in answer.plans]
    nothing = elbowroom.answer(result, {"better_than": 99})
    assert len(nothing.to_frame(library)) == 0 and "objective" in nothing.to_frame(library).columns

    front = elbowroom.front(result, "objective,least.size", {"budget": 0})
    assert list(front.to_frame(library).columns) == ["objective", "least.size", "proven", "id"]
    assert rows(front.to_frame(library)) == [(*point.figures, True, point.plan.id) for point in front.points] != []


def test_a_notebook_shows_names_as_text_and_claims_only_what_is_proven(result):
    assert "&lt;b&gt;North&lt;/b&gt;" in result.best._repr_html_()
    assert "<b>" not in result.best._repr_html_()
    assert "is 24.5, and that is proven" in result._repr_html_()
    assert "The first 10 of" in result._repr_html_()
    assert "No plan matches." in elbowroom.answer(result, {"better_than": 99})._repr_html_()
    assert ">Porch<" in elbowroom.answer(result, {"budget": 0})._repr_html_()
    assert "For plans that fit" in elbowroom.answer(result, {})._repr_html_()
    assert "No point is missing." in elbowroom.front(result, "objective,least.size", "budget=0")._repr_html_()
    bred = elbowroom.search(EXPECTED, method="fi2pop", trials=1, generations=5, workers=1)
    assert "which is not proven" in bred._repr_html_()


def test_a_plan_is_the_same_value_as_before_and_keeps_its_names(result):
    plan = result.best
    assert set(vars(plan)) == set(dataclasses.asdict(plan)) == {field.name for field in dataclasses.fields(plan)}
    for same in (pickle.loads(pickle.dumps(plan)), copy.copy(plan), copy.deepcopy(plan)):
        assert same == plan and rows(same.to_frame()) == rows(plan.to_frame())
    with pytest.raises(InputError, match="does not know its problem"):
        elbowroom.Plan(**vars(plan)).to_frame()


def test_neither_library_is_needed():
    program = """
import sys
sys.modules["pandas"] = None
import elbowroom, elbowroom_app.asking, elbowroom_app.sharing
from elbowroom.model.evaluation import evaluate
instance = elbowroom.make_instance([[1]], [[1]], [1])
plan = evaluate(instance, [0]).plan(0, instance)
assert "Job 1" in plan._repr_html_() and "polars" not in sys.modules
print(type(plan.to_frame()).__module__)
for name in [name for name in sys.modules if name.startswith("polars")]:
    sys.modules[name] = None
plan.to_frame()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.startswith("polars"), done.stderr
    assert "to_frame needs pandas or polars" in done.stderr
