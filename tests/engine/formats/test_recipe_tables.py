"""Tables that a recipe makes or reshapes, numbered rows and namesakes, ranks, and jobs that name each other."""

import json

import pytest

from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.formulas.allowance import WorkAllowance
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport
from elbowroom.model.sharing import UNSHARED_CONDITION, as_shared
from tests.engine.formats.recipe_steps import RECIPE, built, problem, refusal, sheets_of, values_in

GRID = {
    "tables": {
        "Costs": {"where": 'row[A] <> "Capacity"'},
        "Crew": {"sheet": "Costs", "transpose": True, "columns": ["A", "Capacity"], "where": "row[Capacity] > 0"},
    },
    "jobs": {"table": "Costs", "name": "job[A]"},
    "agents": {"table": "Crew", "name": "agent[A]"},
    "value": "job[#agent]",
    "size": "job[Hours]",
    "capacity": "agent[Capacity]",
}
COSTS = ",Hours,Ann,Bob\nRoof,4,10,20\nWalls,2,x,7\nCapacity,,5,6\n"


def prepared(text, name="T", **tables):
    recipe = parse_recipe(json.dumps(RECIPE | {"tables": tables}))
    table = Tables(recipe, sheets_of({"T": text}), Options(), ImportReport()).named(name, "tables")
    return {column.heading: column.cells for column in table.columns}


def test_a_grid_with_a_capacity_row_under_next_weeks_name():
    upload = bundled([File("Costs (1).csv", COSTS.encode())])
    found = read(upload.content, upload.name, {"recipe": json.dumps(RECIPE | GRID)})
    (instance,) = found.instances
    assert (instance.jobs, instance.agents, instance.capacities) == (("Roof", "Walls"), ("Ann", "Bob"), [5, 6])
    assert values_in(instance) == [[10, None], [20, 7]]
    assert [column.heading for column in instance.agent_columns] == ["A", "Capacity"]
    assert found.report.sure


def test_a_capacity_row_among_the_jobs_is_doubted():
    fields = GRID | {"tables": {"Crew": GRID["tables"]["Crew"]}, "size": 1}
    (doubt,) = built({"Costs": COSTS}, **fields)[1].doubts
    assert 'row 4 says something of each agent, and was also read as the job "Capacity"' in doubt.text


def test_values_that_look_alike_are_doubted():
    tables = {"Clubs": {"values_of": {"table": "Tasks", "columns": "Wish"}}}
    instance, report = built(
        {"Tasks": "Task,Wish\nA,Chess\nB,none\nC,Chess.\n"}, tables=tables, agents={"table": "Clubs"}
    )
    assert instance.agents == ("Chess", "Chess.")
    assert "look alike" in report.doubts[0].text


def test_columns_are_dropped_before_they_are_counted():
    rows = "".join(f"J{number},1,2,3\n" for number in range(2_100))
    assert len(problem({"Costs": COSTS + rows}, **GRID).jobs) == 2_102


def test_where_may_test_a_column_that_is_not_kept():
    assert prepared("a,b\n1,x\n2,y\n", T={"columns": "a", "where": 'row[b] = "y"'}) == {"a": ["2"]}


def test_headings_in_two_rows():
    text = "Rota\n,Mon,,Tue,,Notes\nName,AM,PM,AM,PM,\nAnn,1,2,3,4,new\n"
    assert list(prepared(text, T={"header": [2, 3]})) == ["Name", "Mon AM", "Mon PM", "Tue AM", "Tue PM", "Notes"]
    assert prepared(text, T={"range": "A2:C", "header": [1, 2]}) == {"Name": ["Ann"], "Mon AM": ["1"], "Mon PM": ["2"]}


def test_replace():
    text = 'Who,Clubs,Share\nAnn,"Arts; none; Chess","0,5"\nBob,ARTS,0\nCy,Martial Arts,1\nDi,none,2\n'
    entry = {"replace": {"Arts": "Art", "none": "", "0": "", "Who": "Name"}, "where": "NOT(ISBLANK(row[Clubs]))"}
    assert prepared(text, T=entry) == {
        "Name": ["Ann", "Bob", "Cy"],
        "Clubs": ["Art; ; Chess", "Art", "Martial Arts"],
        "Share": ["0,5", "", "1"],
    }


def test_the_kept_columns_have_the_new_spellings():
    instance = problem(tables={"Tasks": {"replace": {"Build": "Make"}}})
    assert instance.job_columns[2].cells == ("Make", "Make", "Finish")


def test_values_of_the_rows_that_count():
    text = 'Who,One,More\nAnn,Art,"Chess; 7"\nBob,Golf,-\nCy,art,"007;;Name"\n'
    clubs = {"values_of": {"table": "T", "columns": ["One", "More"], "split": ";"}}
    found = prepared(text, "Clubs", Clubs=clubs, T={"where": "row[#row] <> 2"})
    assert found == {"Name": ["Art", "Chess", "7", "Name"]}


def test_a_typed_table_has_a_decimal_point_and_serves_joins_and_look_ups():
    tables = {"Kinds": {"rows": [["Kind", "Worth"], ["Build", "1.250"], [], ["Finish", 2]]}}
    jobs = RECIPE["jobs"] | {"join": {"table": "Kinds", "on": "Kind"}}
    value = 'job[Worth] + LOOKUP("Kinds", "Worth", "Kind", job[Kind])'
    instance = problem(options={"decimal": "comma"}, tables=tables, jobs=jobs, value=value)
    assert values_in(instance)[0] == [2.5, 2.5, 4]


def test_a_made_table_keeps_private_cells_from_guests():
    condition = 'LOOKUP("job", "Cost", "Name", agent[#name]) > 0'
    instance = problem(tables={"job": {"sheet": "Staff"}}, allowed=[condition, "job[#row] + agent[#row] > 2"])
    assert [ban.condition.text for ban in as_shared(instance).bans] == [
        "job[#row] + agent[#row] > 2",
        UNSHARED_CONDITION.text,
    ]


def test_further_tables_count_as_work(monkeypatch):
    monkeypatch.setattr("elbowroom.formats.recipes.tables.WorkAllowance", lambda: WorkAllowance(steps=1_000))
    assert 'tables["More"] takes the work past' in refusal(tables={"More": {"sheet": "Tasks"}}, jobs={"table": "More"})


@pytest.mark.parametrize(
    ("entry", "part"),
    [
        ({"sheet": "Taks"}, 'sheet: there is no table "Taks". The nearest is "Tasks"'),
        ({"sheet": "Tasks", "rows": [["a"]]}, "at most one of"),
        ({"sheet": "Tasks", "columns": ["Task", "Hour"]}, 'The nearest is "Hours"'),
        ({"sheet": "Tasks", "header": [0, 1]}, "0 stands alone"),
        ({"sheet": "Tasks", "replace": {"": "0"}}, "a blank cannot be replaced"),
        ({"rows": ["a"]}, "a row must be a list"),
        ({"rows": [[]]}, "has no cells"),
        ({"values_of": {"table": "New", "columns": "Name"}}, "needs it first"),
    ],
)
def test_refusals(entry, part):
    assert part in refusal(tables={"New": entry}, jobs={"table": "New"})


def test_rows_are_numbered_among_those_that_count():
    jobs = {"table": "Tasks", "name": '"Task " & job[#row]', "copies": "job[Hours]"}
    instance = problem(tables={"Tasks": {"where": "row[#row] > 1"}}, jobs=jobs, value="job[#row] * 10 + agent[#row]")
    assert instance.jobs == ("Task 1 1", "Task 1 2", "Task 2 1")
    assert values_in(instance)[2] == [13, 13, 23]


def test_namesakes_are_numbered_and_keep_their_own_columns():
    files = {"Tasks": "Task,Ann,Ann\nRoof,1,2\nRoof,3,4\nRoof (2),5,6\n", "Staff": "Name\nAnn\nAnn\n"}
    sides = {side: RECIPE[side] | {"namesakes": True} for side in ("jobs", "agents")}
    instance = problem(files, value="job[#agent]", **sides)
    assert (instance.jobs, instance.agents) == (("Roof", "Roof (3)", "Roof (2)"), ("Ann", "Ann (2)"))
    assert values_in(instance) == [[1, 3, 5], [2, 4, 6]]


def test_ordinals():
    text = "Task,Ann,Bob,Cy\nRoof,1st,Second choice,\nWalls,Choice 3,2,n/a\n"
    assert values_in(problem({"Tasks": text}, value="ORDINAL(job[#agent])")) == [[1, 3], [2, 2], [None, None]]
    assert '"Keen" is no rank' in refusal({"Tasks": text.replace("1st", "Keen")}, value="ORDINAL(job[#agent])")


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("with", [("together", (0, 1)), ("together", (0, 2, 3))]),
        ("not_with", [("apart", pair) for pair in [(0, 1), (0, 3), (2, 3)]]),
    ],
)
def test_jobs_that_name_each_other(kind, expected):
    text = 'Task,Friend\nArlo,"YES, Bree"\nBree,arlo\nCato,NO\nDot,Arlo and Cato\n'
    instance, report = built({"Tasks": text}, rules={kind: "job[Friend]"})
    assert [(rule.kind, rule.jobs) for rule in instance.rules[0].members] == expected
    assert report.sure
    assert as_shared(instance).rules[0].label is None


def test_cells_that_say_more_than_names_are_one_doubt():
    instance, report = built({"Tasks": "Task,Friend\nArlo,YES\nBree,not Arlo\n"}, rules={"with": "job[Friend]"})
    (doubt,) = report.doubts
    assert '"not Arlo" was read as nobody' in doubt.text
    assert not instance.rules[0].members
