"""Plans with periods, groups of limits and the user's own columns, on the pages and in the downloads."""

import csv
import io
from urllib.parse import urlencode

import pytest

import elbowroom
from elbowroom.formats.native import write_json
from elbowroom.formats.plan_list import read_plan
from tests.app.outcomes.markup import parse
from tests.app.outcomes.readers import json_in, records, sheets_in
from tests.support import finished_run

AGENTS = ["Ann", "Ben", "Cy"]
JOBS = ["Audit", "Build", "Check", "Draft"]


def limits_on(agent):
    return {"measure": "jobs", "agents": [agent], "at_most": 2, "group": "Few each", "label": {"text": agent}}


def one_of(agent):
    limit = {"measure": "jobs", "agents": [agent], "jobs": ["Audit", "Draft"], "at_most": 1}
    return limit | {"group": "Independent", "label": {"text": agent}}


# The best plan gives Audit and Build to Ann, Check to Ben, and Draft to Cy.
STAFFING = elbowroom.make_instance(
    [[9, 9, 5, 1], [1, 1, 4, 1], [1, 1, 1, 3]],
    agents=AGENTS,
    jobs=JOBS,
    size_unit="hours",
    periods={"names": ["May", "June"], "sizes": [[8, 0, 4, 1], [0, 2, 0, 1]], "capacities": [[10] * 3, [10] * 3]},
    measures={"Travel": {"unit": "km", "sizes": [[1, 2, 3, 4], [10, 20, 30, 40], [100, 200, 300, 400]]}},
    limits=list(map(limits_on, AGENTS)),
    rules=[{"name": "Independent", "limits": list(map(one_of, AGENTS))}],
    job_columns={
        "Client": ["Client D", "Dune", "client d", "=1+1"],
        "Code": [10, None, 9, 2300100],
        "Site": ["Leeds", "York", "York", "Hull"],
        "Differs": ["a", "b", "c", "d"],
    },
    agent_columns={"Team": ["West", "West", "East"], "Site": ["Bath", "Ely", None]},
)
BEST = ((0,), (0,), (1,), (2,))


@pytest.fixture(scope="module")
def client(server_on):
    return server_on("sqlite").client


@pytest.fixture(scope="module")
def run(client):
    return f"/runs/{finished_run(client, write_json(STAFFING), 'staffing.json', method='bound', heap_size=20)}"


@pytest.fixture(scope="module")
def best(client, run):
    return json_in(client.get(f"/api{run}/outcome"))["plan"]["id"]


def read(client, address):
    return parse(client.get(address, follow_redirects=True).raise_for_status().text)


def moved(client, run, best, move):
    """The id of the plan after a move by hand."""
    return client.get(f"{run}/plans/{best}/move?{move}").headers["location"].rpartition("/")[2]


def rows_of(table):
    return [[cell.text for cell in row.children] for row in table.all("tr")]


def first_cells(client, address):
    return [row[0] for row in rows_of(read(client, address).first(".jobs"))[1:-1]]


def test_an_agent_with_room_in_all_shows_as_over_in_one_period(client, run, best):
    plan = moved(client, run, best, "force.3=1")
    for address in (f"{run}/plans/{plan}", f"{run}/report?plan={plan}"):
        page = read(client, address)
        _, ann, *_, in_all = rows_of(page.first(".periods"))
        assert ann == ["Ann", "12 /10 −2", "2 /10 +8", "14 /20 over in 1 period"]
        assert in_all == ["In all", "13 /30 1 is over", "3 /30 +27", "16 /60 1 cell over"]
        assert page.texts(".board .over-text") == ["over in 1 period"]
        assert page.texts(".limit-group summary") == ["Few each 3 limits · 1 broken"]

    compared = rows_of(read(client, f"{run}/compare?plan={best}&plan={plan}").first(".periods"))
    assert [row[1] for row in compared[1:5]] == ["8 /10 +2", "12 /10 −2", "4 /10 +6", "0 /10 +10"]


def test_a_total_is_never_a_broken_limit(client, run, best):
    outcome = json_in(client.get(f"/api{run}/outcome?{urlencode({'plan': f'{best}?capacity.1=1&price=1'})}"))
    assert outcome["plan"]["slack"][0] == -8
    broken = [(limit["agent"], limit["period"], limit["slack"]) for limit in outcome["limits"] if limit["slack"] < 0]
    assert broken == [("Ann", "May", -7), ("Ann", "June", -1)]
    assert [purchase["limit"] for purchase in outcome["purchases"]] == ["Ann, May", "Ann, June"]
    assert outcome["totals"] == {"size": 16, "Travel": 433, "jobs": 4, "agents": 3}


def test_the_board_says_what_a_move_would_break(client, run, best):
    def effects(job, source, assuming=""):
        drops = json_in(client.get(f"{run}/plans/{best}/drops?job={job}&source={source}&{assuming}"))
        return {drop["agent"]: drop["text"].partition(", ")[2] for drop in drops}

    assert effects(4, 3) == {"1": "breaks “Independent”", "2": "fits"}
    assert effects(1, 1)["2"] == "2 hours over on Ben in May"
    assert effects(3, 2, "capacity.1=20")["1"] == "1 job over on Ann (Few each)"
    plan = moved(client, run, best, "force.4=1")
    assert json_in(client.get(f"/api{run}/outcome?plan={plan}"))["broken_rules"] == ["Independent (Ann)"]


def test_the_table_sorts_numbers_as_numbers_with_blanks_last(client, run):
    assert first_cells(client, f"{run}?sort=job.Code") == ["Check", "Audit", "Draft", "Build"]
    assert first_cells(client, f"{run}?sort=-job.Code") == ["Draft", "Audit", "Check", "Build"]
    assert "2300100" in read(client, f"{run}?sort=job.Code").texts(".jobs td")


def test_the_table_groups_with_counts_and_sums(client, run):
    page = read(client, f"{run}?group=agent.Team&show=job.Site&show=agent.Site&show=measure.Travel&show=periods")
    header, east, draft, west, *_, in_all = rows_of(page.first(".jobs"))
    assert header == ["Job", "Site (job)", "Agent", "Site (agent)", "Value", "Hours", "Travel", "May", "June"]
    assert draft == ["Draft", "Hull", "Cy", "", "3", "2", "400", "1", "1"]
    assert east[:2] == ["East", "1 job"]
    assert west == ["West", "3 jobs", "", "", "22", "14", "33", "12", "2"]
    assert in_all == ["In all", "4 jobs", "", "", "25", "16", "433", "13", "3"]
    by_client = read(client, f"{run}?group=client").texts("tbody .group th")
    assert by_client == ["=1+1", "Client D", "Dune"]


def test_a_search_finds_whole_values_first_and_shows_the_column_that_matched(client, run):
    assert first_cells(client, f"{run}?find=client+d") == ["Audit", "Check"]
    table = rows_of(read(client, f"{run}?find=ely&show=job").first(".jobs"))
    assert table[1][:3] == ["Check", "Ben", "Ely"]


def test_an_unknown_column_is_named_with_the_known_ones(client, run):
    page = read(client, f"{run}?group=job.Clint&sort=-job")
    (notice,) = page.texts("#board .notice")
    assert 'There is no column "Clint"' in notice and 'Did you mean "Client"?' in notice
    assert page.texts(".jobs tbody th") == JOBS[::-1]


def test_a_job_with_several_agents_is_in_the_group_of_each(client):
    instance = elbowroom.make_instance(
        [[2, 2], [2, 1], [1, 2]], [[1, 1]] * 3, [2, 2, 2], needs=[2, 2], agent_columns={"Term": ["A", "B", "B"]}
    )
    run = f"/runs/{finished_run(client, write_json(instance), 'pairs.json', method='bound', heap_size=5)}"
    rows = rows_of(read(client, f"{run}?group=agent.Term&show=job").first(".jobs"))
    assert [row[:2] for row in rows[1:-1]] == [
        ["A", "2 places"],
        ["Job 1", "R1"],
        ["Job 2", "R1"],
        ["B", "2 places"],
        ["Job 1", "R2"],
        ["Job 2", "R3"],
    ]


def test_explore_has_totals_and_one_column_for_each_group(client, run):
    page = read(client, f"{run}/explore")
    header, first, second, *_ = rows_of(page.first(".plans"))
    assert header[-2:] == ["Capacities by period 6 limits", "Few each 3 limits"]
    assert first[header.index("Travel km")] == "433"
    assert first[-1] == "1 full"

    differences = read(client, page.all(".differences a")[0].attributes["href"].partition("#")[0])
    assert differences.texts("#jobs h2") == ["Who does what in No. 2"]
    (job,) = differences.texts(".jobs tbody th")
    assert second[header.index("Unlike No. 1, it has")].startswith(job)


def test_explore_limits_by_a_column_and_keeps_how_the_jobs_are_shown(client, run):
    form = read(client, f"{run}/explore").first("#bound")
    numbers = {option.text: option.attributes["value"] for option in form.all("option")}
    fields = {"bound_amount": 0, "bound_jobs": numbers["Client D"], "bound_agents": numbers["Team West"]}
    page = read(client, f"{run}/explore?{urlencode(fields)}&group=agent.Team&find=client+d")
    assert page.texts(".jobs tbody th") == ["East", "Audit", "Check"]


def test_downloads_carry_the_columns_and_the_grid(client, run, best):
    sheets = sheets_in(client.get(f"/api{run}/download/plan.xlsx?plan={best}"))
    assert sheets["Jobs"][0][5:] == ["Client", "Code", "Site (job)", "Differs", "Team", "Site (agent)"]
    assert sheets["Jobs"][4][5:] == ["=1+1", 2300100, "Hull", "d", "East", None]
    assert sheets["Periods"][:2] == [["Agent", "Figure", "May", "June", "In all"], ["Ann", "Load (hours)", 8, 2, 10]]
    as_csv = client.get(f"/api{run}/download/plan.csv?plan={best}").content.decode("utf-8-sig")
    assert list(csv.DictReader(io.StringIO(as_csv)))[3]["Client"] == "'=1+1"

    sheets = sheets_in(client.get(f"/api{run}/download/answer.xlsx?budget=0&limit=1"))
    assert records(sheets["Plans"])[0]["In all: Travel (km)"] == 433
    assert records(sheets["Periods"])[0]["May"] == 8
    assert records(sheets["Agent columns"])[2]["Team"] == "East"


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "table", ["plan.{kind}?plan={best}", "compare.{kind}?plan={best}", "plans.{kind}?budget=0&limit=1"]
)
def test_a_download_with_columns_reads_back_as_its_plan(client, run, best, table, kind):
    content = client.get(f"/api{run}/download/{table.format(kind=kind, best=best)}").raise_for_status().content
    listed = read_plan(content, STAFFING)
    assert (listed.teams, listed.warnings) == (BEST, [])
