"""The set-up steps without JavaScript, and the gate that starts no run on a reading with doubts."""

import json

import pytest

from elbowroom.formats.setup.sentences import Setup
from elbowroom.formats.writing import write_xlsx
from elbowroom.model.direction import without_isolates
from elbowroom.model.errors import InputError
from elbowroom.model.phrases import some_of
from elbowroom_app.services.materials import MaterialCache, Parsed
from elbowroom_app.views.setup_verdict import faults_of
from tests.app.outcomes.markup import parse
from tests.app.setup_forms import fields_of, finish, gaps_of, press, step_of
from tests.app.test_next_version import QUICKLY, edit, problem_at, run_of
from tests.support import TINY, sent, upload

UNDIRECTED = b"Job,Hours,North,South\nRoof,5,9,2\nWall,5,8,6\nGate,2,1,3\nCapacity,,8,8\n"
PLAIN = b"Profit\n" + UNDIRECTED
WISHES = b"Student,1st choice,2nd choice\nAna,Art,Bees\nBo,Art,Kelp\nCy,Bees,Art\nDi,Kelp,Art\n"
BY_COLUMNS = {"way": "columns", "capacity.number": "2"}


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def send(client, content, path="/instances", name="week.csv", **options):
    return client.post(path, files={"file": (name, content)}, data=options, follow_redirects=True)


def post(client, path, **fields):
    return client.post(path, data=fields, follow_redirects=True)


def get(client, path):
    return client.get(path, follow_redirects=True)


def id_of(page):
    assert page.url.path.startswith("/instances/"), page.url
    return page.url.path.split("/")[2]


def problem_of(client, page):
    return problem_at(client, f"/instances/{id_of(page)}")


def notice_of(page):
    return " ".join(parse(page.text).texts("#sentences .error"))


def answers_in(page):
    return {name[2:]: text for name, text in page.url.params.items() if name.startswith("a.")}


def starts_a_run(client, page, **fields):
    started = client.post(f"/instances/{id_of(page)}/runs", data=fields_of(page, "settings") | QUICKLY | fields)
    location = started.headers.get("location", "")
    client.post(f"/api{location}/cancel")
    return location.startswith("/runs/")


def test_a_plain_sheet_takes_one_click_and_its_set_up_can_be_changed(client):
    page = send(client, PLAIN)
    assert "Roof" in parse(page.text).first("#check").text
    assert "Role of column" not in page.text
    assert "The sense comes from" in parse(page.text).first("#check").text and parse(page.text).all(".warning") == []
    assert "Role of column" in get(client, parse(page.text).link("Mark up the sheet")).text
    assert starts_a_run(client, page)
    same, _ = finish(client, get(client, parse(page.text).link("Change the set-up")))
    assert problem_of(client, same).scaled_values.tolist() == problem_of(client, page).scaled_values.tolist()


def test_an_open_gap_holds_the_user_back_and_cannot_be_skipped(client):
    first = send(client, UNDIRECTED)
    third = press(client, press(client, first, "next"), "next")
    assert (step_of(first), step_of(third), gaps_of(third)["sense"]) == (1, 3, "")

    held = press(client, third, "next")
    assert step_of(held) == 3 and "Which is better" in notice_of(held)
    assert step_of(get(client, third.url.copy_set_param("step", 4))) == 3
    assert step_of(post(client, third.url.path, step="4", go="next")) == 3
    assert step_of(press(client, third, "4")) == 3

    page, _ = finish(client, held, {"sense": "min"})
    assert problem_of(client, page).sense == "min"
    assert "Start run" in page.text


def test_the_check_waits_for_open_gaps_and_invents_nothing(client):
    first = send(client, UNDIRECTED)
    check = parse(first.text).first("#check")
    assert "“Which is better” in step 3" in " ".join(check.text.split())
    assert "highest" not in check.text and "2 agents of 8" in check.text
    assert step_of(press(client, first, check.first("button").attributes["value"])) == 3


def test_a_failing_set_up_is_told_in_the_words_of_the_steps(client):
    work = b"Task,Price\n" + b"".join(b"Task %d,%d\n" % (number, number) for number in range(1, 9))
    files = [("file", ("staff.csv", b"Name,Base\nAnn,York\nBo,Hull\n")), ("file", ("work.csv", work))]
    first = client.post("/instances", files=files, follow_redirects=True)
    answers = {"jobs.table": "work", "agents.table": "staff", "room": "unlimited", "sense": "max", "goal": "column"}
    address = first.url.copy_merge_params({f"a.{name}": text for name, text in answers.items()})

    def verdict(**more):
        page = get(client, address.copy_merge_params(more))
        return " ".join(parse(page.text).first("#verdict").text.split())

    wrong = {"a.minimum": "formula", "a.minimum.formula": "agent[Name]"}
    said = verdict(**wrong)
    assert "does not work as it stands. The limit “" in said and "See step 2" in said
    assert "recipe" not in said and "at_least" not in said
    assert "as it stands" not in verdict(**wrong | {"a.room": "count"})

    assert "of any capacity" in verdict()

    page, _ = finish(client, get(client, address))
    assert problem_of(client, page).name == "work"


def test_a_long_list_of_names_is_cut_short():
    names = some_of([f"Smith, {number}" for number in range(30)], most=20)
    (fault,) = faults_of(InputError(f"No agent may take {names}."), Setup([], {}))
    assert fault.text == 'No agent may take "Smith, 0", "Smith, 1", "Smith, 2" and 27 more.'


def test_the_address_holds_only_what_was_changed(client):
    first = send(client, WISHES)
    assert answers_in(press(client, first, "")) == {}
    renamed = press(client, first, "", {"jobs.noun": " pupil "})
    assert answers_in(renamed) == {"jobs.noun": "pupil"}
    assert gaps_of(get(client, renamed.url)) == gaps_of(renamed)
    assert gaps_of(press(client, press(client, renamed, "next"), "1")) == gaps_of(renamed)
    assert answers_in(press(client, renamed, "", {"jobs.noun": gaps_of(first)["jobs.noun"]})) == {}


def test_next_stays_where_a_change_has_brought_up_more_to_see(client):
    second = press(client, press(client, send(client, WISHES), "", {"way": "columns"}), "next")
    second = press(client, second, "", {"capacity.number": "2"})
    changed = press(client, second, "next", {"room": "unlimited", "agents.name": "agent[#row]"})
    assert step_of(changed) == 3
    grown = press(client, press(client, changed, "2"), "next", {"room": "count"})
    assert step_of(grown) == 2 and "altered" in notice_of(grown)
    assert step_of(press(client, grown, "next")) == 3


def test_a_doubt_is_shown_once_and_confirmed_only_if_it_was_shown(client):
    work = b"Task,Price\nRoof,8\nWall,5\nTotal,13\n"
    recipe = {"format": "elbowroom-recipe", "version": 1, "sense": "max", "value": "job[Price]", "capacity": 2}
    recipe |= {"jobs": {"table": "work", "name": "job[Task]"}, "agents": {"table": "staff", "name": "agent[Name]"}}
    files = [("file", ("work.csv", work)), ("file", ("staff.csv", b"Name,Base\nAnn,York\nBo,Hull\n"))]
    request = {"files": files, "data": {"recipe": json.dumps(recipe)}}
    (doubt,) = sent(client, "/api/instances", **request)["doubts"]

    page = client.post("/instances", **request, follow_redirects=True)
    for _ in range(3):
        page = press(client, page, "next")
    assert parse(page.text).text.count(without_isolates(doubt["text"])) == 1
    assert step_of(post(client, page.url.path, **fields_of(page) | {"seen": "", "go": "next"})) == 4
    assert "Start run" in press(client, page, "next").text


def test_the_steps_reopen_as_they_were_left_until_the_json_is_edited(client):
    page, said = finish(client, send(client, WISHES), BY_COLUMNS | {"jobs.noun": "pupil"})
    reopened = get(client, f"/instances/{id_of(page)}/setup")
    assert finish(client, reopened)[1] == said

    editor = press(client, reopened, "recipe")
    fields = fields_of(editor, "recipe-form")
    recipe = json.loads(fields["recipe"]) | {"capacity": 3}
    action = parse(editor.text).first("#recipe-form").attributes["action"]
    edited = post(client, action, **fields | {"recipe": json.dumps(recipe)})
    from_the_json = get(client, f"/instances/{id_of(edited)}/setup")
    assert answers_in(from_the_json) == {}
    assert problem_of(client, finish(client, from_the_json)[0]).capacities == [3, 3, 3]


def test_a_next_version_that_lacks_one_of_the_files_says_which(client):
    files = [("file", ("wishes.csv", WISHES)), ("file", ("clubs.csv", b"Club,Places\nArt,2\nBees,2\nKelp,2\n"))]
    read = client.post("/instances", files=files, follow_redirects=True)
    made, _ = finish(client, get(client, f"/instances/{id_of(read)}/setup"), {"way": "columns"})
    run_id = run_of(client, id_of(made))
    refused = send(client, WISHES, f"/runs/{run_id}/next", name="wishes.csv")
    assert refused.status_code == 422
    assert 'there is no table "clubs"' in parse(refused.text).text


def test_answers_renames_and_changes_by_hand_last_into_the_next_version(client):
    page, _ = finish(client, send(client, WISHES), BY_COLUMNS)
    run_id = run_of(client, edit(client, id_of(page), {"value.1.1": 7}))
    renames = json.dumps({"jobs": {"Ana": "Hanna"}})
    following = send(client, WISHES.replace(b"Ana", b"Hanna"), f"/runs/{run_id}/next", renames=renames)
    reopened = get(client, f"/instances/{id_of(following)}/setup")
    assert answers_in(reopened)["capacity.number"] == "2"

    changed, _ = finish(client, reopened, {"capacity.number": "3"})
    problem = problem_of(client, changed)
    assert (problem.capacities, problem.scaled_values[0, 0]) == ([3, 3, 3], 7)
    assert "Ana is now Hanna" in client.get(f"/api/instances/{id_of(changed)}/changes").json()["changes"][0]


def test_roles_from_the_grid_come_back_to_the_steps(client):
    grid = press(client, send(client, UNDIRECTED), "grid", {"jobs.noun": "order"})
    grid = post(client, grid.url.path, **fields_of(grid, "mapping") | {"role.4": "ignore"})
    assert parse(grid.text).first("#understood").text.startswith("2 jobs")
    steps = post(client, grid.url.path, **fields_of(grid, "mapping") | {"do.go": "steps"})
    problem = problem_of(client, finish(client, steps, {"sense": "max"})[0])
    assert (list(problem.jobs), problem.nouns.job) == (["Roof", "Wall"], "order")


def test_no_page_starts_a_run_on_doubts_but_the_api_does(client):
    doubted = upload(client, UNDIRECTED, "week.csv")
    path = f"/instances/{doubted}"
    assert "Start run" not in client.get(path).text
    assert step_of(post(client, f"{path}/runs", sense="max", **QUICKLY)) == 1
    edited = post(client, f"{path}/edit", **{"capacity.1": "9", "then": "run"})
    for page in (edited, post(client, f"{path}/rules", then="run"), post(client, f"{path}/edit", then="run")):
        assert id_of(page) and "Start run" not in page.text
    undone = post(client, f"/instances/{id_of(edited)}/changes/0/undo")
    assert step_of(post(client, f"/instances/{id_of(undone)}/runs")) == 1

    steps = post(client, f"/instances/{id_of(edited)}/runs")
    assert step_of(post(client, steps.url.path.removesuffix("/setup"), job_noun="order")) == 1
    settled, _ = finish(client, steps, {"sense": "max"})
    assert problem_of(client, settled).capacities == [9, 8]
    assert starts_a_run(client, settled)

    run_id = run_of(client, doubted)
    assert step_of(send(client, WISHES, f"/runs/{run_id}/next", mapping="none")) == 1


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize("sense", ["max", "min"])
def test_a_file_without_tables_waits_for_its_goal(client, sense, is_edited):
    page = send(client, TINY, name="tiny.txt")
    if is_edited:
        page = post(client, f"/instances/{id_of(page)}/edit", **{"capacity.1": "6", "then": "run"})
    assert "sense" not in fields_of(page, "settings")
    path = f"/instances/{id_of(page)}/runs"
    assert "Choose the goal" in post(client, path, **QUICKLY).text
    started = client.post(path, data=fields_of(page, "settings") | QUICKLY | {"sense": sense})
    problem = problem_at(client, started.headers["location"])
    assert (problem.sense, problem.capacities[0]) == (sense, 6 if is_edited else 4)


def test_headings_and_answers_stay_text(client):
    odd = '"><img src=x>&amp; [a]=\u202e</select></textarea>'
    rows = [[f"Student {odd}", "1st choice", "2nd choice", odd], ["Ana", odd, "Bees", "a"], [odd, "Bees", odd, "b"]]
    page = send(client, write_xlsx({"<b>&": rows}), name="<img src=x>.xlsx")
    answers = BY_COLUMNS | {"jobs.noun": "<img src=x>"}
    for _ in range(4):
        for _ in range(2):
            page = press(client, page, "", {name: answers[name] for name in gaps_of(page) if name in answers})
        assert parse(page.text).all("main img") == []
        page = press(client, page, "next")
    assert problem_of(client, page).nouns.job == "<img src=x>"
    assert parse(page.text).all("main img") == []


def test_what_cannot_be_an_answer_is_kept_or_refused_in_words(client):
    first = press(client, send(client, WISHES), "", {"way": "columns"})
    second = press(client, first, "next")
    held = press(client, second, "next", {"capacity.number": "many"})
    assert (step_of(held), gaps_of(held)["capacity.number"]) == (2, "many")
    assert "is not a number" in parse(held.text).first(".fault").text

    names = "\n".join(f"Room number {number}" for number in range(600))
    typed = press(client, press(client, second, "", {"agents.table": "#typed"}), "", {"agents.names": names})
    assert gaps_of(press(client, press(client, typed, "1"), "next"))["agents.names"].split("\r\n") == names.split("\n")

    for query in ("step=9", "a.jobs.table=none", "o.roles=?", "o.nothing=1", "o.setup=[", "recipe_of=x", "o.recipe={"):
        assert get(client, f"{first.url.path}?{query}").status_code in (200, 404, 422), query
    assert send(client, WISHES, setup="{}").status_code == 422


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        (PLAIN.replace(b"8,6", b"8,soon"), {}, "say so below the marked-up sheet."),
        (PLAIN.replace(b",8,8", b",5,5"), {}, "say so in the set-up."),
        (PLAIN, {"sense": "min", "unassigned": "allow"}, "say so in the set-up."),
    ],
)
def test_advice_on_a_page_names_no_option(client, content, options, advice):
    text = parse(send(client, content, **options).text).text
    assert advice in text and "unassigned" not in text


def test_the_steps_end_with_their_file(client):
    page, _ = finish(client, send(client, WISHES), BY_COLUMNS)
    steps = get(client, f"/instances/{id_of(page)}/setup")
    client.delete(f"/api/instances/{id_of(page)}").raise_for_status()
    assert get(client, steps.url).status_code == 404


def test_few_files_are_kept_parsed_and_none_that_is_deleted_meanwhile():
    cache = MaterialCache()
    assert [cache.get("file", lambda each=each: Parsed(each, 10)) for each in ("first", "second")] == ["first"] * 2
    cache.get("large", lambda: Parsed("large", 10**9))

    def parse_during_a_deletion():
        cache.clear()
        return Parsed("third", 10)

    assert cache.get("file", parse_during_a_deletion) == "third"
    assert cache.get("file", lambda: Parsed("fourth", 10)) == "fourth"


def test_a_next_version_is_not_sure_while_nobody_has_settled_the_last_ones_doubts(client):
    def next_version(run_id, **options):
        return client.post(f"/api/runs/{run_id}/next", files={"file": ("week.csv", UNDIRECTED)}, data=options).json()

    def run_on(**options):
        read = client.post("/api/instances", files={"file": ("week.csv", UNDIRECTED)}, data=options).json()
        return client.post(f"/api/instances/{read['instances'][0]['id']}/runs", json=QUICKLY).json()["id"]

    assert next_version(run_on(sense="max"))["sure"]
    guessed = run_on()
    (doubt,) = next_version(guessed)["doubts"]
    assert "highest number best" in doubt["text"]
    assert next_version(guessed, **{doubt["option"]: doubt["suggestion"]})["sure"]
