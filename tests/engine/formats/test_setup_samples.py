"""The shared samples through the set-up steps: what a user answers, and what that comes to."""

import json

import pytest

import elbowroom
from elbowroom.formats import read
from elbowroom.formats.setup import walk
from elbowroom.formats.setup.same_problem import are_the_same_problem
from tests.engine.formats.walking import finish, material, open_gaps, upload_of
from tests.support import SHARED, shared_file


def cases_in(folder):
    path = SHARED / folder / "expected.json"
    cases = json.loads(path.read_text()) if path.exists() else {"missing": {"objective": None}}
    return [name for name, case in cases.items() if "objective" in case]


def sample(folder, name):
    case = json.loads(shared_file(f"{folder}/expected.json").read_text())[name]
    within = f"{folder}/{name}" if folder == "recipes" else folder
    return case, [shared_file(f"{within}/{file}") for file in case["files"]]


def by_recipe(files, recipe):
    upload = upload_of(files)
    return read(upload.content, upload.name, {"recipe": recipe}).instances[0]


def figures_of(instance):
    best = elbowroom.search(instance, method="bound", heap_size=1, workers=1).best
    return len(instance.agents), len(instance.jobs), best.objective


def side(table, name, **more):
    return {"table": table, "name": name, **more}


# What recognition cannot read: the user's answers, and a recipe that says the same.
FIELD = {
    "allowed-through-lookup": (
        {"way": "columns", "sense": "min", "column.job[Plant]": "", "spare.ProductsPerPlant": "allowed"},
        {
            "sense": "min",
            "jobs": side("Orders", "job[Order ID]"),
            "agents": side("Capacities", "agent[Plant]", join={"table": "Costs", "on": "Plant"}),
            "value": "agent[Cost/unit] * job[Unit quantity]",
            "allowed": 'LOOKUP("ProductsPerPlant", "Plant", "Plant", agent[Plant], "Product", job[Product]) <> ""',
            "size": "job[Unit quantity]",
            "capacity": "agent[Capacity]",
        },
    ),
    "availability-by-day-and-hour": (
        {"jobs.table": "sessions", "sense": "min", "spare.availability": "allowed"},
        {
            "sense": "min",
            "tables": {"availability": {"header": [1, 2]}},
            "jobs": side("sessions", "job[id]"),
            "agents": side("tutors", "agent[name]"),
            "value": "agent[rate] * job[hours]",
            "allowed": 'LOOKUP("availability", job[day] & " " & job[start], "A", agent[#name])',
            "size": "job[hours]",
            "capacity": "agent[max hours]",
            "rules": {"no_overlap": ["job[start]", "job[start] + job[hours]"], "each": "job[day]"},
        },
    ),
    "copies-of-a-job": (
        {},
        {
            "sense": "max",
            "jobs": side("items", "job[Product]", join={"table": "order", "on": "Product"}, copies="job[Quantity]"),
            "agents": side("fleet", "agent[Truck]"),
            "value": "job[Profit]",
            "size": "job[Weight]",
            "capacity": "agent[Capacity]",
            "optional": True,
        },
    ),
    "copies-of-an-agent": (
        {},
        {
            "sense": "min",
            "jobs": side("items", "job[Item]"),
            "agents": side("boxes", "agent[Box]", copies="agent[Number available]"),
            "size": "job[Size]",
            "capacity": "agent[Capacity]",
            "opening_cost": "agent[Opening cost]",
        },
    ),
    "jobs-by-type": (
        {
            "way": "columns",
            "jobs.join.1": "Crew turned",
            "table.Crew.where": "row[A]",
            "table.Crew.where.value": "Duration (min)",
            "goal": "placed",
            "more.1": "cell",
            "more.1.cell": "lookup",
            "more.1.cell.table": "Crew",
        },
        {
            "sense": "max",
            "tables": {
                "Crew": {"header": 1, "where": 'row[A] <> "Duration (min)"'},
                "Types": {"sheet": "Crew", "transpose": True, "header": 1},
            },
            "jobs": side("Customers", "job[Name]", join={"table": "Types", "on": ["Job type", "A"]}),
            "agents": side("Crew", "agent[A]"),
            "value": 1,
            "allowed": 'LOOKUP("Crew", job[Job type], "A", agent[#name])',
            "size": "job[Duration (min)]",
            "capacity": "agent[Capacity]",
        },
    ),
    "overlapping-times": (
        {"way": "columns"},
        {
            "sense": "max",
            "jobs": side("shifts", "job[Shift]"),
            "agents": side("volunteers", "agent[Score]"),
            "value": "agent[#job]",
            "capacity": "agent[Max shifts]",
            "rules": {"no_overlap": ["job[Start]", "job[End]"]},
        },
    ),
    "wide-lists-two-resources": (
        {"room": "size", "goal": "placed"},
        {
            "sense": "max",
            "jobs": side("workload", "job[vm_id]"),
            "agents": side("fleet", "agent[server_id]"),
            "value": 1,
            "size": "job[cpu_request]",
            "capacity": "agent[cpu_capacity]",
            "optional": True,
            "measures": {"Memory": {"size": "job[mem_request]"}},
            "limits": {"measure": "Memory", "each": "agent[#name]", "at_most": "agent[mem_capacity]"},
        },
    ),
    "year-restriction": (
        {},
        {
            "sense": "min",
            "jobs": side("wahl", "job[Name]"),
            "agents": side("kurse", "agent[Kurs]"),
            "value": "MATCH(agent[Kurs], job[Wunsch 1], job[Wunsch 2], job[Wunsch 3])",
            "allowed": 'ISIN(job[Klasse], TEXTSPLIT(agent[Klassen], ","))',
            "capacity": "agent[Plätze]",
        },
    ),
}

WORKBOOKS = {
    "projects": {"choices.other": "costs", "agents.name.2": ""},  # Its recipe has only the codes as names.
    "resourcing": {
        "optional": "allow",
        "sense": "max",
        "column.job[Min grade].order.1": "Junior",
        "column.job[Min grade].order.2": "Consultant",
        "spare.Travel": "total",
        "spare.Travel.counted": "each",
    },
    "electives": {"needs": "2", "choices.other": "costs", "choices.other.number": "9"},
    "reviews": {
        "needs": "3",
        "column.job[Institute].relation": "is_not",
        "column.agent[Level]": "team",
        "column.agent[Level].value": "Senior",
        "column.agent[Level].least": "1",
        "column.agent[Level].most": "",
        "more.1": "agent[Institute]",
        "more.1.meaning": "team",
    },
    "shifts": {"worth.keen.number": "2", "worth.if needed.number": "1", "sense": "max"},
    "loading": {"jobs.table": "Catalogue"},  # Its limit on paint binds nothing, since none is on order.
    "visits": {"size": "lookup", "size.table": "Crew", "distance.trips": "2", "column.job[Building]": "together"},
    "teams": {
        "column.job[Subject]": "mix",
        "column.job[Subject].least": "1",
        "column.job[Subject].most": "3",
        "column.job[Last year]": "apart",
    },
}


@pytest.mark.parametrize("name", FIELD)
def test_a_few_answers_set_up_what_recognition_cannot_read(name):
    case, files = sample("field", name)
    answers, recipe = FIELD[name]
    instance = finish(material(files, **case["options"]), answers)
    assert are_the_same_problem(instance, by_recipe(files, json.dumps(recipe)))
    assert figures_of(instance) == (case["agents"], case["jobs"], case["objective"])


@pytest.mark.parametrize("name", [name for name in cases_in("field") if name not in FIELD])
def test_the_other_field_cases_need_no_more_than_a_goal(name):
    case, files = sample("field", name)
    given = material(files, **case["options"])
    answers = {"goal": "placed"} if open_gaps(walk(given, {})) == ["goal"] else {}
    assert figures_of(finish(given, answers)) == (case["agents"], case["jobs"], case["objective"])


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_is_set_up_without_its_recipe_or_any_formula(name):
    _, files = sample("recipes", name)
    instance = finish(material(files), WORKBOOKS[name])
    assert are_the_same_problem(instance, by_recipe(files, shared_file(f"recipes/{name}/recipe.json").read_text()))


@pytest.mark.parametrize("name", WORKBOOKS)
def test_the_steps_say_what_a_recipe_says(name):
    _, files = sample("recipes", name)
    recipe = shared_file(f"recipes/{name}/recipe.json").read_text()
    instance, expected = finish(material(files, recipe=recipe), {}), by_recipe(files, recipe)
    assert are_the_same_problem(instance, expected)
    for part in ("jobs", "agents", "nouns", "value_unit", "size_unit", "goals", "limit_names"):
        assert getattr(instance, part) == getattr(expected, part)


@pytest.mark.parametrize("name", cases_in("sheets"))
def test_the_steps_lose_nothing_that_recognition_has_read(name):
    case, files = sample("sheets", name)
    given = material(files, **case["options"])
    required = {"sense": given.instance.sense, "goal": "placed"}
    answers = {gap: required[gap] for gap in open_gaps(walk(given, {}))}
    assert are_the_same_problem(finish(given, answers), given.instance)
