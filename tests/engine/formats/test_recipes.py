"""Each field of a recipe, what it means in the model, and what is refused."""

import contextlib
import itertools
import json
import random
from datetime import datetime, time
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elbowroom import InputError
from elbowroom.formats import read
from elbowroom.formats.formulas.allowance import WorkAllowance
from elbowroom.formats.recipes import is_recipe, tables
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.recipes.rules import overlapping
from elbowroom.model.columns import Label
from elbowroom.model.rules import RuleKind
from tests.engine.formats.files import as_xlsx
from tests.engine.formats.recipe_steps import RECIPE, TASKS, built, problem, refusal, values_in

WEEKS = ["W1", "W2"]


def jobs_from(**fields):
    return RECIPE["jobs"] | fields


def columns_of(columns):
    return {column.heading: list(column.cells) for column in columns}


def numbered(heading, count):
    return "\n".join([f"{heading},Number", *(f"{heading} {number},{number}" for number in range(count))])


def test_defaults_and_the_plain_fields():
    instance = problem(value_unit="EUR", goals="objective,least.agents", jobs={"table": "tasks"})
    assert (instance.jobs, instance.sense, instance.value_unit) == (("Roof", "Walls", "Paint"), "max", "EUR")
    assert (instance.scaled_values == 0).all() and (instance.scaled_sizes == 1).all()
    assert instance.is_plain and instance.goals == "objective,least.agents"
    overruled = problem(options={"sense": "min", "unassigned": "allow"})
    assert overruled.sense == "min" and overruled.optional.all()


def test_a_blank_value_and_each_condition_forbid_pairs_and_say_so():
    conditions = ["job[Hours] <= agent[Limit]", True]
    instance = problem(value="job[Rate] - agent[Cost]", allowed=conditions, optional='job[Kind] = "Finish"')
    assert values_in(instance) == [[9.5, 19, None], [8.5, 18, None], [None, 20, None]]
    assert instance.optional.tolist() == [False, False, True]
    assert [(ban.condition, ban.is_blank_value, ban.pairs.sum()) for ban in instance.bans] == [
        (Label(conditions[0], ("job[Hours]", "agent[Limit]")), False, 1),
        (Label("job[Rate] - agent[Cost]", ("job[Rate]", "agent[Cost]")), True, 3),
    ]
    assert '"job[Rate] > 0" is not met for 3 agents' in refusal(allowed=["job[Rate] > 0"])
    assert "forbids every pair" in built(allowed=False, optional=True)[1].warnings[0]


def test_a_grid_either_way_round():
    by_job = {"Tasks": "Task,cy,Ann,Bob\nRoof,1,x,3\nWalls,4,5,\n"}
    assert values_in(problem(by_job, value="job[#agent]")) == [[None, 5], [3, None], [1, 4]]
    by_agent = {"Staff": "Name,Paint,Roof,Walls\nAnn,yes,x,✓\nBob,no,Yes,\n"}
    assert values_in(problem(by_agent, allowed="agent[#job]")) == [[None, 0, 0], [0, None, None]]


def test_a_size_matters_only_on_allowed_pairs():
    message = refusal(size="job[Rate]")
    assert "size is blank" in message and "cell D4 is blank" in message and '"Paint" (row 4' in message
    instance = problem(size="job[Rate]", allowed="job[Rate] > 0", optional=True)
    assert instance.scaled_sizes[0].tolist() == [105, 200, 0]
    assert "size is negative" in refusal(size="job[Hours] - 2")
    assert "capacity is blank" in refusal(capacity="agent[W2]")
    assert problem(size="job[Hours]", capacity='IF(agent[Cost] = 0, "unlimited", 2.5)').capacities == [2.5, 2.5, 7]


def test_periods():
    measures = {"Visits": {"size": "IF(job[#period] > 0, 1, 0)", "unit": "trips"}, "Once": {"size": "job[Hours]"}}
    fields = {"value": "job[#period] * agent[Cost] + 1", "size": "job[#period]", "capacity": "agent[#period]"}
    instance = problem(periods=WEEKS, measures=measures, **fields)
    assert values_in(instance)[1] == [10, 6, 4]
    assert instance.periods.scaled_sizes[:, 0].tolist() == [[1, 2, 0], [3, 0, 1]]
    assert instance.periods.scaled_capacities.tolist() == [[5, 0, 3], [4, 8, 0]]
    assert [measure.scaled_sizes.tolist() for measure in instance.measures] == [[[2, 1, 1]], [[4, 2, 1]]]

    alike = problem(periods=WEEKS, value=1, allowed="job[#period] <= agent[#period]")
    assert values_in(alike) == [[1, 1, 1], [None, None, 1], [None, 1, None]]
    assert alike.periods.scaled_capacities.tolist() == [[9] * 3] * 2
    assert 'no column "W3". The nearest is "W1"' in refusal(periods=["W3"], size="job[#period]")


def test_a_workbook_with_dates_and_times():
    weeks = [datetime(2026, 1, 5), 2]
    sheets = {
        "Tasks": [["Task", "Starts", *weeks], [101, time(7, 30), 1, 2], [4_000_000_000_000_001, None, 3, None]],
        "Staff": [["Name"], ["Ann"]],
    }
    recipe = RECIPE | {"periods": ["2026-01-05", 2], "size": "job[#period]", "value": "IFBLANK(job[Starts], 0)"}
    (instance,) = read(as_xlsx(sheets), "plan.xlsx", {"recipe": json.dumps(recipe)}).instances
    assert instance.jobs == ("101", "4000000000000001") and values_in(instance) == [[7.5, 0]]
    assert instance.periods.scaled_sizes.tolist() == [[[1, 3]], [[2, 0]]]


@pytest.mark.parametrize(
    ("text", "entry", "name"),
    [
        ("Plan,\n,\nTask,Hours\nA,1\nB,2\n", {"header": 3}, "job[Task]"),
        ("Plan,\n,\nTask,Hours\nA,1\nTask,Hours\nB,2\n", {}, "job[Task]"),
        ("1,A\n2,B\n", {"header": 0}, "job[B]"),
        ("x,y,z\nx,Task,Hours\nx,A,1\nx,B,2\nx,C,3\n", {"range": "B2:C4"}, "job[Task]"),
        ("x,y\nx,y\nTask,Hours\nA,1\nB,2\n", {"range": "$A$2:B", "header": 2}, "job[Task]"),
        ("x,y\nTask,Hours\nA,1\nB,2\n", {"range": "A2:B9", "header": 2}, "job[Task]"),
        ("Task,A,B\nHours,1,2\n", {"transpose": True}, "job[Task]"),
        ("Task,Hours\nA,1\nC,\nB,2\nD,0\n", {"where": "row[Hours] > 0"}, "job[Task]"),
        ("Task,Hours\nA,1\n,5\nB,2\n", {}, "job[Task]"),
    ],
)
def test_cutting_a_table(text, entry, name):
    assert problem({"Tasks": text}, tables={"Tasks": entry}, jobs=jobs_from(name=name)).jobs == ("A", "B")


@pytest.mark.parametrize(
    "times",
    [
        ("10", "9", "10"),
        ("2026-10-10 08:00:00", "2026-10-09 17:00:00", "2026-10-10 08:00:00"),
        ("10/10/2026 8:00", "9/10/2026 17:00", "10/10/2026 8:00"),
        ("10/13/2026 1:00:00 PM", "10/13/2026 9:00:00 AM", "10/13/2026 1:00:00 PM"),
    ],
)
def test_keep_latest(times):
    text = "Task,When,Rate\nA,{},1\na,{},2\nB,,3\nA,{},4\nA,,5\n".format(*times)
    entry = {"keep_latest": {"of": "Task", "by": "When"}}
    instance, report = built({"Tasks": text}, tables={"Tasks": entry}, value="job[Rate]")
    assert (instance.jobs, values_in(instance)[0]) == (("B", "A"), [3, 4])
    assert "3 earlier rows" in report.notes[0]


def test_keep_latest_does_not_guess():
    entry = {"Tasks": {"keep_latest": {"of": ["Task"], "by": "When"}}}
    assert "month first" in refusal({"Tasks": "Task,When\nA,01/02/2026\nA,02/01/2026\n"}, tables=entry)
    assert "cell B3" in refusal({"Tasks": "Task,When\nA,1\nA,soon\n"}, tables=entry)


def test_joins():
    files = {"Kinds": "Sort,Rate,Trade\nbuild,99,Mason\n,1,Nobody\n", "Trades": "Trade,Fee\nMason,7\n"}
    joins = [{"table": "Kinds", "on": ["Kind", "Sort"]}, {"table": "Trades", "on": "Trade"}]
    instance, report = built(files, jobs=jobs_from(join=joins), value="IFBLANK(job[Rate] + job[Fee], 0)")
    assert values_in(instance)[0] == [17.5, 27, 0]
    columns = columns_of(instance.job_columns)
    assert list(columns)[6:] == ["Sort", "Rate (Kinds)", "Trade", "Fee"]
    assert columns["Rate (Kinds)"] == [99, 99, None]
    assert "no match for 1 row" in report.warnings[0] and '"Finish"' in report.warnings[0]

    twice = refusal(
        {"Kinds": "Kind,Fee\nBuild,1\nOther,2\nBUILD,3\n"}, jobs=jobs_from(join={"table": "Kinds", "on": "Kind"})
    )
    assert "jobs.join" in twice and "row 2 and row 4" in twice and "cell C2" in twice


def test_a_join_on_two_keys():
    files = {
        "Tasks": "First,Last\nAnn,Li\nAnn,Wu\nBo,Wu\nCy,\n",
        "Fees": "First,Surname,Fee\nann,Wu,2\nAnn,Li,1\nBo,Li,3\nCy,,4\n",
    }
    join = {"table": "Fees", "on": "First", "and_on": ["Last", "Surname"]}
    jobs = jobs_from(name='job[First] & " " & job[Last]', join=join)
    instance, report = built(files, jobs=jobs, value="IFBLANK(job[Fee], 0)")
    assert values_in(instance)[0] == [1, 2, 0, 0]
    assert '"Bo Wu"' in report.warnings[0]
    assert "on" in refusal(files, jobs=jobs_from(join={"table": "Fees", "on": []}))


def test_copies():
    files = {"Staff": "Name,Count\nVan,2\nBike,0\nLorry,1\n", "Tasks": "Task,Van,Lorry\nA,1,2\n"}
    instance = problem(files, agents=RECIPE["agents"] | {"copies": "agent[Count]"}, value="job[#agent]")
    assert (instance.agents, values_in(instance)) == (("Van 1", "Van 2", "Lorry 1"), [[1], [1], [2]])
    assert columns_of(instance.agent_columns)["Name"] == ["Van", "Van", "Lorry"]


def test_the_columns_stay():
    text = 'Task,Mark,Id,Due,Years,,Mark\nA,58.5,007,13/01/2026,"7,8",x,1\nB,,012,02/01/2026,"7,8,9",,2\n'
    assert columns_of(problem({"Tasks": text}).job_columns) == {
        "Task": ["A", "B"],
        "Mark": [Decimal("58.5"), None],
        "Id": ["007", "012"],
        "Due": ["2026-01-13", "2026-01-02"],
        "Years": ["7,8", "7,8,9"],
        "F": ["x", None],
        "Mark (2)": [1, 2],
    }
    assert "twice, in B and G" in refusal({"Tasks": text}, value="job[Mark]")


def test_needs_the_plan_in_use_and_opening_costs():
    files = {"Tasks": 'Task,People,Now\nA,2,"bob; Ann"\nB,1-3,Cy\nC,,Dee\n'}
    instance, report = built(files, needs="job[People]", current="job[Now]", opening_cost="agent[W2]")
    assert instance.needs.tolist() == [[2, 2], [1, 3], [1, 1]]
    assert instance.current == ((0, 1), (2,), ())
    assert instance.scaled_opening_costs.tolist() == [4, 8, 0]
    assert "read as 1" in report.warnings[0]
    assert report.warnings[1] == '1 task has "Dee", which is nobody in the list, so it counts as having nobody yet.'
    assert problem(needs=[0, "MIN(job[Hours], 3)"]).needs.tolist() == [[0, 3], [0, 2], [0, 1]]


def test_a_limit_for_each_label():
    entry = {"name": " Team ", "each": ["agent[Team]"], "at_least": 'IF(agent[Cost] > 0, 1.5, "")'}
    instance = problem(limits=[entry | {"at_most": "agent[Limit]", "if_used": True}])
    assert instance.limit_names[3:] == ("Team minimum: North", "Team: North", "Team: South")
    found = [(limit.agents, limit.jobs, limit.amount, limit.if_used) for limit in instance.extra_limits]
    assert found == [((0, 1), None, 15, True), ((0, 1), None, 60, False), ((2,), None, 30, False)]
    assert instance.extra_limits[0].label == Label("North", ("agent[Team]",))

    message = refusal(limits=[entry | {"at_most": "agent[Cost]"}])
    assert "limits[1].at_most" in message and "must agree" in message and '"Ann"' in message and '"Bob"' in message


def test_what_a_limit_counts():
    limits = [
        {"measure": "agents", "jobs": 'job[Kind] = "Build"', "at_most": 1},
        {"measure": "jobs", "jobs": "job[Hours] > agent[Cost] * 1.5", "agents": "agent[Limit] > 3", "at_most": 2},
        {"measure": "jobs", "each": ["job[Rate]"], "agents": "agent[Cost] = 0", "at_least": 1, "hard": True},
    ]
    instance = problem(limits=limits, allowed="agent[Cost] > 0")
    in_use, by_pair = instance.extra_limits
    assert (in_use.group, in_use.counts_agents, in_use.jobs, in_use.label) == ("Limit 1", True, (0, 1), None)
    assert (by_pair.agents, by_pair.jobs, by_pair.pairs) == ((0, 1), (0, 1), ((0, 0), (0, 1), (1, 0)))
    (rule,) = instance.rules
    assert (rule.kind, rule.name) == (RuleKind.LIMITS, "Limit 3")
    # The blank rate makes none. The others stay, although nobody can meet them.
    assert [(limit.jobs, limit.agents) for limit in rule.limits] == [((0,), (2,)), ((1,), (2,))]
    assert all(limit.lapses_with_jobs and limit.outlasts_agents for limit in rule.limits)


# Each formula, and what it gives for the numbers of a job and an agent.
CONDITIONS = {
    "TRUE": lambda job, agent: True,
    "job[Number] > 0": lambda job, agent: job > 0,
    "agent[Number] <> 1": lambda job, agent: agent != 1,
    "job[Number] >= agent[Number]": lambda job, agent: job >= agent,
}
LABELS = {
    "job[#name]": lambda job, agent: f"Task {job}",
    'IF(agent[Number] = 2, "", "early")': lambda job, agent: "" if agent == 2 else "early",
    "agent[Number] > 0": lambda job, agent: str(agent > 0).upper(),
    "ABS(job[Number] - agent[Number])": lambda job, agent: str(abs(job - agent)),
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_each_limit_has_exactly_the_pairs_with_its_labels(condition):
    files = {"Tasks": numbered("Task", 4), "Staff": numbered("Name", 3)}
    for each in [*itertools.combinations(LABELS, 1), *itertools.combinations(LABELS, 2)]:
        expected = {}
        for pair in itertools.product(range(4), range(3)):
            labels = [LABELS[formula](*pair) for formula in each]
            if CONDITIONS[condition](*pair) and all(labels):
                expected.setdefault(", ".join(labels), set()).add(pair)
        limits = problem(files, limits=[{"jobs": condition, "each": each, "at_most": 2}]).extra_limits
        found = {
            limit.label.text: set(limit.pairs or itertools.product(limit.jobs or range(4), limit.agents))
            for limit in limits
        }
        assert (found, len(limits)) == (expected, len(expected)), each


def test_a_limit_on_the_size_holds_in_each_period():
    limits = [{"agents": 'agent[Name] = "Ann"', "at_most": "agent[#period]"}, {"measure": "jobs", "at_most": 3}]
    instance = problem(periods=WEEKS, limits=limits)
    assert [(limit.period, limit.amount) for limit in instance.extra_limits] == [(0, 5), (1, 4), (None, 3)]
    assert "only a limit on the size" in refusal(periods=WEEKS, limits=[limits[0] | {"measure": "jobs"}])


def test_a_minimum_never_vanishes_in_silence():
    entry = {"measure": "jobs", "each": ["job[#name]"], "at_least": 1}
    assert "cannot be reached" in refusal(limits=[entry | {"agents": 'agent[Team] = "East"'}])
    assert "cannot be reached" in refusal(limits=[{"jobs": False, "at_least": 1}])
    assert "makes no limit" in built(limits=[entry | {"jobs": "job[Hours] > 9"}])[1].warnings[0]
    assert 'no minimum for "Roof"' in built(limits=[entry | {"agents": "agent[Cost] >= job[Hours]"}])[1].warnings[0]


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.parametrize("measure", ["size", "Care"])
def test_rounded_sizes_still_reach_a_minimum(measure, hard):
    limit = {"measure": measure, "at_least": 2, "at_most": 2, "hard": hard}
    instance, report = built(size="2/3", measures={"Care": {"size": '"0:40"'}}, limits=[limit])
    least, most = instance.hard_limits if hard else instance.extra_limits
    assert (least.amount, most.amount) == (3 * 666_666, 2_000_000)
    assert any("2 became 1.999998" in warning for warning in report.warnings)


def test_a_minimum_on_sizes_that_were_not_rounded_stays():
    instance = problem(size=1, measures={"Care": {"size": "2/3"}}, limits=[{"at_least": 2}])
    assert instance.extra_limits[0].amount == 2_000_000


def test_section_numbers_are_different_keys():
    files = {"Tasks": "Task\n1.1\n1.10\n2.5\n", "Fees": "Task,Fee\n1.10,2\n1.1,1\n2.50,3\n"}
    joined = problem(files, jobs=jobs_from(join={"table": "Fees", "on": "Task"}), value="job[Fee]")
    looked_up = problem(files, value='LOOKUP("Fees", "Fee", "Task", job[Task])')
    assert values_in(joined)[0] == values_in(looked_up)[0] == [1, 2, 3]
    latest = problem(files, tables={"Tasks": {"keep_latest": {"of": "Task"}}})
    assert latest.jobs == ("1.1", "1.10", "2.5")


@pytest.mark.parametrize(("zone", "warning_count"), [("+01:00", 0), ("-05:00", 1), ("Z", 1)])
def test_times_in_several_zones_get_a_warning(zone, warning_count):
    tasks = f"Task,Due\nRoof,2026-01-05T10:00+01:00\nWalls,2026-01-05T09:30{zone}\n"
    warnings = built({"Tasks": tasks}, allowed='job[Due] > "2026-01-01"')[1].warnings
    assert sum("another time zone" in warning for warning in warnings) == warning_count


def test_a_misspelt_placeholder_gets_the_nearest():
    assert 'The nearest is "#period"' in refusal(value="job[#periods]")


def test_names_that_differ_only_in_case_have_a_limit_each():
    instance = problem({"Staff": "Name\nAnn\nann\n"}, limits=[{"each": "agent[#name]", "at_most": 1}])
    assert [limit.agents for limit in instance.extra_limits] == [(0,), (1,)]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("Name,Team\nAnn,1.1\nBob,1.10\n", "for one label"),
        ("Name,Team\nAnn,North\nBob,north.\n", "for two labels"),
        ("Team,Name\nNorth,Ann\nTotal,1\n", "row 3 looks like a total"),
        ("Team,Name\nNorth,Ann\nSouth,\n", "row 3 has no agent's name"),
    ],
)
def test_warnings_about_rows_and_labels(text, part):
    (warning,) = built({"Staff": text}, limits=[{"each": "agent[Team]", "at_most": 5}])[1].warnings
    assert part in warning


def test_rules():
    text = "Task,Pair,Who,Day,From,To\nA,p,,Sat,9:00,11:00\nB,P,cy,Sat,10:00,13:00\nC,,,Sat,11:00,12:00\nD,,,Sun,9,12\n"
    rules = [
        {"apart": "job[Pair]", "name": "Split"},
        {"together": 'job[Task] > "B"', "each": "job[Day]"},
        {"fixed": "job[Who]"},
        {"no_overlap": ["job[From]", "job[To]"], "each": "job[Day]"},
    ]
    found = [problem({"Tasks": text}, rules=[rule]).rules[0] for rule in rules]
    assert [[(each.kind, each.jobs, each.agent) for each in rule.members] for rule in found] == [
        [("apart", (0, 1), 0)],
        [("together", (0, 1), 0)],
        [("fixed", (1,), 2)],
        [("apart", (0, 1), 0), ("apart", (1, 2), 0)],
    ]
    assert found[0].name == "Split"
    assert found[0].label == Label("each task stays apart from those with the same Pair", ("job[Pair]",))
    assert "end is before the start" in refusal({"Tasks": text}, rules=[{"no_overlap": ["job[To]", "job[From]"]}])
    assert 'nearest is "Ann"' in refusal(rules=[{"fixed": '"Anne"'}])


def test_the_largest_sets_that_overlap_cover_exactly_the_pairs_that_do():
    for seed in range(200):
        chance = random.Random(seed)
        spans = {job: tuple(sorted(chance.choices(range(7), k=2))) for job in range(6)}
        cliques = list(overlapping(spans))
        covered = {pair for clique in cliques for pair in itertools.combinations(clique, 2)}
        pairs = itertools.combinations(spans, 2)
        assert covered == {(a, b) for a, b in pairs if spans[a][0] < spans[b][1] and spans[b][0] < spans[a][1]}
        assert not any(set(one) <= set(other) for one, other in itertools.permutations(cliques, 2))


@pytest.mark.parametrize(
    ("fields", "part"),
    [
        ({"sense": None}, "sense is missing"),
        ({"version": 2}, 'version "2"'),
        ({"capasity": 1}, 'nearest is "capacity"'),
        ({"jobs": {"table": "Task"}}, 'jobs.table: there is no table "Task". The nearest is "Tasks"'),
        ({"tables": {"Stuff": {}}}, 'nearest is "Staff"'),
        ({"tables": {"Tasks": {"range": "A1-C3"}}}, "is no range"),
        ({"tables": {"Tasks": {"where": False}}}, "no row"),
        ({"tables": {"Tasks": {"where": 'LOOKUP("Tasks", "Rate", "Task", 1)'}}}, "that same table"),
        ({"jobs": jobs_from(name="job[Kind]")}, 'row 2 and row 3 of "Tasks" are both called "Build"'),
        ({"jobs": jobs_from(copies="job[Rate]")}, "copies is blank"),
        ({"jobs": jobs_from(copies=1.5)}, "whole number"),
        ({"jobs": jobs_from(copies=10**12)}, "limit of 20,000"),
        ({"jobs": jobs_from(copies=7000)}, "21,000 jobs"),
        ({"jobs": jobs_from(join=[{"table": "Staff", "on": "Nmae"}])}, 'jobs.join[1].on: the table "Tasks" has no'),
        ({"capacity": "job[Hours]"}, "only agent[...]"),
        ({"value": ["1"]}, "must be a formula"),
        ({"value": "10^20"}, "too large"),
        ({"needs": [2, 1]}, "below the least"),
        ({"periods": list(range(401))}, "limit of 400"),
        ({"measures": {"Jobs": {"size": 1}}}, "cannot be called"),
        ({"measures": {"Trips": {"size": 1}}, "limits": [{"measure": "Trip", "at_most": 1}]}, 'nearest is "Trips"'),
        ({"limits": [{"name": "A", "at_most": 1}] * 2}, 'limits[2]: limits[1] is called "A"'),
        ({"limits": [{"each": "agent[Team]"}]}, "needs at_least or at_most"),
        ({"limits": [{"at_most": -1}]}, "negative"),
        ({"rules": [{"apart": "1", "together": "1"}]}, "exactly one"),
    ],
)
def test_refusals(fields, part):
    assert part in refusal(**fields)


def test_broken_json():
    text = json.dumps(RECIPE)
    assert is_recipe(text) and is_recipe(text[:-1]) and not is_recipe('{"name": "elbowroom-recipe"}')
    for broken, part in [(text[:-1], "line 1"), (text[:-1] + ', "sense": "min"}', "twice"), ("[" * 50_000, "deeply")]:
        with pytest.raises(InputError, match=part):
            parse_recipe(broken)


def test_too_much_is_refused_before_it_is_made():
    large = {"Tasks": numbered("Task", 2000), "Staff": numbered("Name", 500)}
    long_sum = "job[Number]" + "+agent[Number]" * 600
    assert "steps" in refusal(large, value=long_sum, size=long_sum)
    assert "periods are past the limit of 25" in refusal(large, periods=list(range(26)))
    medium = {"Tasks": numbered("Task", 100), "Staff": numbered("Name", 60)}
    assert "6,000 limits" in refusal(medium, limits=[{"each": ["job[#name]", "agent[#name]"], "at_most": 1}])
    assert "limit of 2,000" in refusal({"Tasks": ",".join(["Task", *map(str, range(2000))]) + "\nA,1\n"})
    assert "10,000 characters" in refusal({"Tasks": f"Task,Text\nA,{'a' * 6000}\n"}, value="job[Text] & job[Text]")


def test_many_large_fractions_are_rounded_as_a_few_are():
    value = "(job[Number] * 10^7 + 1) / (agent[Number] + 3)"
    many, report = built({"Tasks": numbered("Task", 101), "Staff": numbered("Name", 101)}, value=value)
    few = problem({"Tasks": numbered("Task", 101), "Staff": numbered("Name", 2)}, value=value)
    assert values_in(many)[:2] == values_in(few) and "rounded" in report.warnings[0]


def test_the_texts_that_formulas_make_are_limited(monkeypatch):
    monkeypatch.setattr(tables, "WorkAllowance", lambda: WorkAllowance(texts=8))
    assert "different texts" in refusal(allowed='job[Task] & agent[Name] <> ""')


FULL_RECIPE = RECIPE | {
    "tables": {
        "Tasks": {"header": 1, "range": "A1:F9", "where": True, "keep_latest": {"of": "Task", "by": "Hours"}},
        "Turned": {"sheet": "Tasks", "transpose": True, "header": [1, 2], "columns": ["Task Hours"]},
        "Typed": {"rows": [["Kind", "Rank"], ["Build", "1st"]], "replace": {"1st": "2nd"}},
        "Kinds": {"values_of": {"table": "Turned", "columns": ["Task Hours"], "split": "i"}},
    },
    "jobs": jobs_from(copies=1, namesakes=True, join=[{"table": "Kinds", "on": ["Kind", "Name"]}]),
    "periods": WEEKS,
    "value": "job[#period]",
    "allowed": [True, 'IFBLANK(ORDINAL(LOOKUP("Typed", "Rank", "Kind", job[Kind])), job[#row])'],
    "size": "job[Hours]",
    "needs": [1, 2],
    "optional": True,
    "current": '"Ann"',
    "opening_cost": 1,
    "measures": {"M": {"size": 1, "unit": "kg"}},
    "limits": [{"measure": "size", "jobs": True, "agents": True, "each": ["job[Kind]"], "at_least": 0, "at_most": 9}],
    "rules": [
        {"apart": "job[Kind]"},
        {"no_overlap": [0, "job[Hours]"], "each": "job[Kind]"},
        {"fixed": '""'},
        {"not_with": "job[Kind]"},
    ],
    "goals": "objective",
}
ODD_VALUES = [
    *(None, True, False, 0, -1, 2.5, 1e300, float("nan"), 10**30, "", " ", "\ud800", [], {}, [[]], [None], {"": {}}),
    *("Tasks", "Staff", "W1", "jobs", "agents", "Z9:Z99", '""', '"x"', '"unlimited"', "1/0", "9^300", "1/3"),
    *("job[Rate]", "job[Kind]", "job[#name]", "job[#period]", "job[#agent]", "agent[W2]", "agent[Team]", "row[Rate]"),
    *("Typed", "Kinds", "Turned", "A1:B2", "ISIN(job[Kind], agent[Team])", 'job[Kind] = "Buil"'),
    *("job[Rate] / agent[Cost]", "job[Hours] > agent[Cost]", 'TEXTSPLIT(job[Kind], "i")', '"2026-01-01"'),
]


def slots_in(content):
    keys = content if isinstance(content, dict) else range(len(content)) if isinstance(content, list) else ()
    return [slot for key in keys for slot in [(content, key), *slots_in(content[key])]]


def test_the_recipe_that_is_fuzzed_is_sound():
    assert len(problem(**FULL_RECIPE).extra_limits) == 8


@pytest.mark.filterwarnings("error")
@given(st.randoms(use_true_random=True), st.integers(1, 3))
def test_any_recipe_gives_a_problem_or_an_input_error(chance, changes):
    recipe = json.loads(json.dumps(FULL_RECIPE))
    for container, key in chance.sample(slots_in(recipe), changes):
        container[key] = chance.choice(ODD_VALUES)
    with contextlib.suppress(InputError):
        problem({"Tasks": chance.choice([TASKS, TASKS, TASKS[:50], TASKS[:27]])}, **recipe)
