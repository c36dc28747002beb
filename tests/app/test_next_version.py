"""From one version of a problem to the next: changes by hand, options, renames, and where all can be found again."""

import html
import json
import re
import shutil
from pathlib import Path
from random import Random

import pytest

from elbowroom.formats import read
from elbowroom.formats.native import write_json
from tests.app.in_process import InProcessServer
from tests.app.setup_forms import press
from tests.app.test_deciding import CREWS, VALUES, table
from tests.hand_edits import described, random_edit, random_problem
from tests.support import TINY, ended, orlib_file, sent, start_run, upload

QUICKLY = {"method": "bound", "heap_size": 5}


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def run_of(client, instance_id):
    return ended(client, start_run(client, instance_id, **QUICKLY))["id"]


def edit(client, instance_id, changes):
    return sent(client, f"/api/instances/{instance_id}/edits", json=changes)["id"]


def next_version(client, run_id, content, filename="week.csv", **options):
    return sent(client, f"/api/runs/{run_id}/next", files={"file": (filename, content)}, data=options)


def problem_at(client, path):
    return read(client.get(f"/api{path}/download/instance.json").content, "problem", {}).instances[0]


def options_of(client, run_id):
    options = client.get(f"/api/runs/{run_id}/options").json()["options"]
    return sorted(options, key=lambda option: option["key"])


def essentials(option):
    plan = option["outcome"]["plan"]["assignment"] if option["kind"] == "plan" else None
    return option["name"], option["query"], plan, [(note["author"], note["text"]) for note in option["notes"]]


def save(client, run_id, name, note=None, **what):
    option = sent(client, f"/api/runs/{run_id}/options", json={"name": name, **what})
    if note:
        sent(client, f"/api/runs/{run_id}/options/{option['key']}/notes", json={"author": "Ana", "note": note})
    return option


def plans_of(client, run_id):
    return client.get(f"/api/runs/{run_id}/plans").json()["plans"]


def text_of(response):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", response.text)).split())


def instance_id_in(response):
    return re.search(r"/instances/([^/?]+)", response.headers["location"])[1]


def with_random_edits(client, random, instance_id):
    for _ in range(3):
        changes = random_edit(random, problem_at(client, f"/instances/{instance_id}"))
        response = client.post(f"/api/instances/{instance_id}/edits", content=json.dumps(changes, default=float))
        assert response.status_code in (201, 422), response.text
        instance_id = response.json().get("id", instance_id)
    return instance_id


def save_random_options(client, random, run_id, label):
    instance = problem_at(client, f"/runs/{run_id}")
    job = random.randint(1, len(instance.jobs))
    limit = random.randint(1, len(instance.limits))
    save(client, run_id, f"Cut {label}", "Fine", query=f"budget=0&capacity.{limit}=down1{label}pct&drop={job}")
    if instance.rules:
        save(client, run_id, f"Lift {label}", query=f"budget={label}&lift={len(instance.rules)}")
    for plan in plans_of(client, run_id)[label : label + 1]:
        save(client, run_id, f"Near {label}", query=f"budget=0&max_changes={label}&near={plan['id']}")
        save(client, run_id, f"Plan {label}", "By hand", plan=f"{plan['id']}?capacity.1=up{label + 1}")


@pytest.mark.parametrize("seed", range(4))
def test_the_same_file_again_gives_the_same_problem_and_options(client, seed):
    random = Random(seed)
    file, options = table(), {"capacity": "9", "needs": "1-2", "minimum": "1"}
    if seed % 2:
        file, options = write_json(random_problem(random)), {"value_unit": "EUR"}
    options |= random.choice([{"sense": "min"}, {"unassigned": "fewest"}, {"forbidden": "9"}, {"max_agents": "3"}])
    instance_id = upload(client, file, "week", **options)
    expected_options = []
    for label in range(3):
        if label < 2:
            instance_id = with_random_edits(client, random, instance_id)
        run_id = run_of(client, instance_id)
        if label == 2:
            assert list(map(essentials, options_of(client, run_id))) == expected_options
            break
        save_random_options(client, random, run_id, label)
        expected_options = list(map(essentials, options_of(client, run_id)))
        version = next_version(client, run_id, file, "week")
        instance_id = version["instance_id"]
        assert version["changes"][0] == "Nothing in the data has changed." and version["proposed_renames"] == []
        assert all(change["applies"] for change in version["by_hand"])
        before, after = (problem_at(client, path) for path in (f"/runs/{run_id}", f"/instances/{instance_id}"))
        assert described(after) == described(before)
        assert list(map(essentials, options_of(client, run_of(client, instance_id)))) == expected_options


def test_a_loss_in_percent_stays_one_in_an_option_and_in_the_problem(client):
    first = upload(client, table(capacities=(10, 26, 5)), "week.csv")
    saved = client.post(f"/instances/{first}/edit", data={"capacity.1": "20% less"})
    run_id = run_of(client, instance_id_in(saved))
    reply = client.get(f"/api/runs/{run_id}/ask", params={"q": "South loses 10%"}).json()
    assert reply["sure"]
    query = reply["readings"][0]["query"]
    save(client, run_id, "South loses 10%", query=query)
    version = next_version(client, run_id, table(capacities=(20, 22, 5)))
    assert [each["text"] for each in version["by_hand"]] == ["North has 20% less (16 instead of 20)."]
    following = run_of(client, version["instance_id"])
    (option,) = options_of(client, following)
    plan = client.get(f"/api/runs/{following}/answer?{option['query']}&max_jobs.2=0").json()["plans"][0]
    assert plan["slack"][1] == 19.8


def decided_run(client):
    """It has a rule, an edited value, three options and an approval, all of which involve Roof."""
    changes = {"rules": [{"apart": ["Roof", "Path"]}], "value.1.2": 20}
    run_id = run_of(client, edit(client, upload(client, table(), "week.csv"), changes))
    plans = plans_of(client, run_id)
    save(client, run_id, "Roof on East", "Promised", query="budget=0&force.1=3")
    save(client, run_id, "Gentle", query=f"budget=0&max_changes=1&near={plans[2]['id']}")
    fixed = save(client, run_id, "By hand", "Agreed", plan=f"{plans[1]['id']}?capacity.3=up1")
    sent(client, f"/api/runs/{run_id}/approval", json={"plan": fixed["outcome"]["reference"]})
    return run_id, plans


def renamed_table():
    """Roof is now ROOF, and North is Nord."""
    return table().replace(b"Roof", b"ROOF").replace(b"North", b"Nord")


def test_renames_are_proposed_and_carry_all_once_they_are_confirmed(client):
    run_id, plans = decided_run(client)
    version = next_version(client, run_id, renamed_table())
    assert version["proposed_renames"] == [
        {"of": "jobs", "old": "Roof", "new": "ROOF", "evidence": "same_letters"},
        {"of": "agents", "old": "North", "new": "Nord", "evidence": "same_figures"},
    ]
    assert not any(change["applies"] for change in version["by_hand"])
    assert "since “Roof on East” does not. The earlier run keeps its 1 note." in " ".join(version["changes"])

    path = f"/api/instances/{version['instance_id']}/renames"
    for wrong in ({"jobs": {"Wall": "ROOF"}}, {"jobs": {"Roof": "Wall"}}, {"jobs": ["Roof"]}, {"Roof": "ROOF"}):
        assert client.post(path, json=wrong).status_code == 422
    refused = sent(client, path, json={"agents": {"North": None}})
    assert [each["old"] for each in refused["proposed_renames"]] == ["Roof"]

    renames = {"jobs": {"Roof": "ROOF"}, "agents": {"North": "Nord"}}
    at_once = next_version(client, run_id, renamed_table(), renames=json.dumps(renames))
    for confirmed in (sent(client, path, json=renames), at_once):
        assert confirmed["changes"][0] == "Renamed: Roof is now ROOF and North is now Nord."
        assert confirmed["proposed_renames"] == [] and all(change["applies"] for change in confirmed["by_hand"])
        following = run_of(client, confirmed["instance_id"])
        problem = described(problem_at(client, f"/runs/{following}"))
        assert problem.fields["rules"] == [{"apart": ["ROOF", "Path"]}] and problem.values[1][0] == 20
        assert problem.fields["current"] == [problem.agents[agent - 1] for agent in plans[1]["assignment"]]
        options = options_of(client, following)
        assert list(map(essentials, options)) == list(map(essentials, options_of(client, run_id)))
        assert all(note["on_earlier_version"] for option in options for note in option["notes"])
        assert not any(option["approved_at"] for option in options)


def test_starting_a_run_takes_the_ticks_on_renames_and_another_reading_keeps_them(client):
    run_id, _ = decided_run(client)
    uploaded = instance_id_in(client.post(f"/runs/{run_id}/next", files={"file": ("week.csv", renamed_table())}))
    page = client.get(f"/instances/{uploaded}").text
    assert re.findall(r'name="(renamed[^"]+)" value="1" form="settings"( checked)?', page) == [
        ("renamed.jobs.1", " checked"),
        ("renamed.agents.1", ""),
    ]
    form = {"renamed": "asked", "renamed.jobs.1": "1", "sense": "min", **QUICKLY}
    started = client.post(f"/instances/{uploaded}/runs", data=form).headers["location"]
    problem = described(problem_at(client, started))
    assert problem.sense == "min" and problem.fields["rules"] == [{"apart": ["ROOF", "Path"]}]
    assert "1 new crew: Nord" in text_of(client.get(f"{started}/problem"))


def test_plans_follow_their_jobs_and_one_that_is_no_longer_whole_says_so(client):
    run_id, plans = decided_run(client)
    turned = dict(reversed(VALUES.items()))
    following = run_of(client, next_version(client, run_id, table(turned))["instance_id"])
    forced, gentle, fixed = options_of(client, following)
    assert forced["query"] == "budget=0&force.5=3"
    assert fixed["outcome"]["plan"]["assignment"] == plans[1]["assignment"][::-1]
    near = re.search("near=([0-9a-f]+)", gentle["query"])[1]
    reference = client.get(f"/api/runs/{following}/outcome?plan={near}").json()["plan"]
    assert reference["assignment"] == plans[2]["assignment"][::-1]

    version = next_version(client, run_id, table().replace(b"Gate", b"Order 17").replace(b"8,3,4", b"1,1,1"))
    assert version["changes"][-1] == (
        'The saved plan "By hand" does not carry over to this version, because of Order 17. '
        '"By hand, planned afresh" is the best plan under what it assumed.'
    )
    afresh = options_of(client, run_of(client, version["instance_id"]))[-1]
    assert essentials(afresh) == ("By hand, planned afresh", "budget=0&capacity.3=up1", None, [("Ana", "Agreed")])


def test_an_approved_plan_stays_in_use_until_the_file_has_a_new_one(client):
    run_id, plans = decided_run(client)
    approved = tuple((agent - 1,) for agent in plans[1]["assignment"])
    second = run_of(client, next_version(client, run_id, table())["instance_id"])
    for in_file, expected in (((2, 0, 1, 1, 0), approved), ((0,) * 5, ((0,),) * 5)):
        third = next_version(client, second, table(in_use=in_file))["instance_id"]
        assert problem_at(client, f"/instances/{third}").current == expected


def test_more_time_keeps_the_options_their_notes_the_approval_and_the_plan_in_use(client):
    run_id, plans = decided_run(client)
    moved = client.get(f"/api/runs/{run_id}/answer?force.1=1&force.2=1&force.4=1&force.5=1").json()["plans"][0]
    save(client, run_id, "In no list", plan=moved["id"])
    sent(client, f"/api/runs/{run_id}/in-use", data={"plan": plans[2]["id"]})
    longer = ended(client, sent(client, f"/api/runs/{run_id}/continue", json={"time_limit": 1})["id"])["id"]
    before, after = options_of(client, run_id), options_of(client, longer)
    assert list(map(essentials, after)) == list(map(essentials, before)) and len(after) == 4
    assert [option["approved_at"] for option in after] == [option["approved_at"] for option in before]
    assert not any(note["on_earlier_version"] for option in after for note in option["notes"])
    assert client.get(f"/api/runs/{longer}/outcome").json()["plan"]["id"] == plans[1]["id"]
    assert client.get(f"/api/runs/{longer}/in-use").json()["plan"]["id"] == plans[2]["id"]


def test_a_mended_file_after_a_refused_one_is_still_the_next_version(client):
    run_id, _ = decided_run(client)
    broken = table().replace(b"9,7,3", b"9,soon,3")
    refusal = client.post(f"/runs/{run_id}/next", files={"file": ("week.csv", broken)}, follow_redirects=True)
    refusal = press(client, refusal, "grid")
    assert "cannot be read" in refusal.text
    action = re.search(r'id="upload" method="post" action="([^"]+)"', refusal.text)[1]
    mended = instance_id_in(client.post(action, files={"file": ("week.csv", table())}))
    assert len(problem_at(client, f"/instances/{mended}").rules) == 1


def test_problem_2_of_a_file_stays_problem_2(client):
    file = b"2\n" + TINY + orlib_file([[1, 2], [3, 4]], [[1, 1], [1, 1]], [2, 2])
    second = sent(client, "/api/instances", files={"file": ("two.txt", file)}, data={"sense": "min"})["instances"][1]
    run_id = run_of(client, edit(client, second["id"], {"capacity.1": 1}))
    by_page = instance_id_in(client.post(f"/runs/{run_id}/next", files={"file": ("two.txt", file)}))
    for instance_id in (by_page, next_version(client, run_id, file, "two.txt")["instance_id"]):
        problem = problem_at(client, f"/instances/{instance_id}")
        assert (len(problem.jobs), problem.capacities, problem.sense) == (2, [1, 2], "min")


def test_an_option_given_with_the_new_file_overrules_a_change_by_hand(client):
    run_id = run_of(client, edit(client, upload(client, table(), "week.csv"), {"unassigned": "allow"}))
    version = next_version(client, run_id, table(), unassigned="forbid")
    assert [each["applies"] for each in version["by_hand"]] == [False]
    assert not problem_at(client, f"/instances/{version['instance_id']}").optional.any()


def test_a_change_can_be_undone(client):
    changed = edit(client, upload(client, table(), "week.csv"), {"capacity.1": 9, "remove_jobs": ["Gate"]})
    undone = instance_id_in(client.post(f"/instances/{changed}/changes/1/undo"))
    problem = problem_at(client, f"/instances/{undone}")
    assert problem.jobs == tuple(VALUES) and problem.capacities == [9, 5, 5]
    assert client.post(f"/api/instances/{changed}/changes/2/undo").status_code == 422


def test_a_new_measures_first_limit_is_on_that_measure_and_a_limit_may_change_by_a_share(client):
    first = upload(client, table(), "week.csv")
    form = {"measure": "size", "amount": "20", "scope": "together", "measure_name": "Van", "measure_sizes": "1 2 3 4 5"}
    saved = instance_id_in(client.post(f"/instances/{first}/rules", data=form))
    saved = instance_id_in(client.post(f"/instances/{saved}/rules", data={"amount.4": "-10%"}))
    (limit,) = described(problem_at(client, f"/instances/{saved}")).fields["limits"]
    assert (limit["measure"], limit["at_most"]) == ("Van", 18)


def test_home_lists_each_problem_once_with_its_versions_also_those_never_run(server):
    client = server.client
    first = upload(client, table(), "Lineage 1.csv")
    run_id = run_of(client, first)
    second = next_version(client, run_id, table(), "Lineage 2.csv")["instance_id"]
    second_run = run_of(client, second)
    on_the_way = instance_id_in(client.post(f"/instances/{second}/rules", data={"jobs": ["1", "2"]}))
    saved = instance_id_in(client.post(f"/instances/{on_the_way}/rules", data={"jobs": ["3", "4"]}))
    problems = re.findall(r"<article.*?</article>", client.get("/").text, re.DOTALL)
    (listed,) = [each for each in problems if "Lineage" in each]
    assert re.findall(r'href="([^"]+)">\s*Version (\d)', listed) == [
        (f"/instances/{saved}", "3"),
        (f"/runs/{second_run}", "2"),
        (f"/runs/{run_id}", "1"),
    ]
    for path in (f"/runs/{second_run}/problem", f"/runs/{second_run}/next", f"/instances/{second}/rules"):
        assert f'<a href="/instances/{saved}">Open the later version' in client.get(path).text


def test_a_problem_from_a_release_gets_its_changes_by_comparison(tmp_path):
    saved = Path(__file__).with_name("saved")
    shutil.copy(saved / "0003.db", tmp_path / "elbowroom.db")
    file = "Job,Hours,Süd,=Nord\n007,2.5,9.25,-2\n008,2,,6\n009,1.5,7,3\n010,2,1,5\nCapacity,,6,6\n".encode()
    with InProcessServer(tmp_path) as server:
        client = server.client
        runs = client.get("/api/runs").json()["runs"]
        edited_run = next(run for run in runs if run["name"] == "crews")
        version = next_version(client, edited_run["id"], file)
        assert [each["text"] for each in version["by_hand"]] == ["=Nord has 5 hours (instead of 6)."]
        problem = problem_at(client, f"/instances/{version['instance_id']}")
        assert problem.capacities == [6, 5] and problem.optional.all() and problem.value_unit == "EUR"
        versions = text_of(client.get(f"/runs/{edited_run['id']}/problem"))
        assert re.search("Version 3: week .* Version 2: crews .* Version 1: Week 12", versions)


def test_a_lost_choice_is_named_once_and_in_words(client):
    run_id = run_of(client, upload(client, table(), "week.csv"))
    save(client, run_id, "Sales", query="budget=0&capacity.1=up1&force.5=1&asked=force.5:1")
    without_gate = {name.replace("Gate", "Shed"): values for name, values in VALUES.items()}
    changes = next_version(client, run_id, table(without_gate))["changes"]
    assert changes[-1] == 'The option "Sales" carries over without “Gate on North”.'


def with_a_fourth_crew(file):
    title, header, *rows, capacities = file.decode().splitlines()
    rows = [f"{row},20" for row in rows]
    return "\n".join([title, f"{header},West", *rows, f"{capacities},,30"]).encode()


def at_most_two_jobs(*crews):
    return {"limits": [{"measure": "jobs", "agents": [crew], "at_most": 2} for crew in crews]}


def limits_by_agent(client, instance_id):
    problem = client.get(f"/api/instances/{instance_id}/download/instance.json").json()
    return sorted((*limit["agents"], limit["at_most"]) for limit in problem["limits"])


def test_a_limit_on_every_agent_goes_to_a_new_one_too_and_can_be_undone_there(client):
    run_id = run_of(client, edit(client, upload(client, table(), "week.csv"), at_most_two_jobs(*CREWS)))
    version = next_version(client, run_id, with_a_fourth_crew(table()))
    assert limits_by_agent(client, version["instance_id"]) == [("East", 2), ("North", 2), ("South", 2), ("West", 2)]
    assert version["by_hand"][-1]["text"] == "At most 2 orders on West, as on every other crew."
    undone = sent(client, f"/api/instances/{version['instance_id']}/changes/3/undo")
    assert "West has no maximum for the number of orders, which every crew had before." in undone["changes"]


def test_a_limit_on_some_agents_stays_theirs_and_a_renamed_agent_does_not_get_its_limit_twice(client):
    first = upload(client, table(), "week.csv")
    on_some = run_of(client, edit(client, first, at_most_two_jobs("North", "South")))
    version = next_version(client, on_some, with_a_fourth_crew(table()))
    assert limits_by_agent(client, version["instance_id"]) == [("North", 2), ("South", 2)]

    on_all = run_of(client, edit(client, first, at_most_two_jobs(*CREWS)))
    version = next_version(client, on_all, table().replace(b"East", b"EAST"))
    renamed = sent(client, f"/api/instances/{version['instance_id']}/renames", json={"agents": {"East": "EAST"}})
    assert limits_by_agent(client, renamed["instance_id"]) == [("EAST", 2), ("North", 2), ("South", 2)]
    assert len(renamed["by_hand"]) == 3


@pytest.mark.parametrize(("page", "typed"), [("edit", {"capacity.1": "7"}), ("rules", {"max_agents": "3"})])
def test_save_and_run_waits_for_the_answer_on_a_rename(client, page, typed):
    run_id = run_of(client, upload(client, table(), "week.csv"))
    version = next_version(client, run_id, table().replace(b"East", b"EAST"))
    saved = client.post(f"/instances/{version['instance_id']}/{page}", data=typed | {"then": "run"})
    assert "East is now EAST" in text_of(client.get(f"/instances/{instance_id_in(saved)}"))


def test_a_plus_sign_alone_is_not_guessed_at(client):
    refused = client.post(f"/instances/{upload(client, table(), 'week.csv')}/edit", data={"capacity.1": "+2"})
    assert refused.status_code == 422
    assert 'Write "2 more", or 2 for a new figure.' in text_of(refused)


def test_deleting_a_run_warns_while_its_next_version_has_not_taken_over(client):
    run_id = run_of(client, upload(client, table(), "week.csv"))
    following = next_version(client, run_id, table())["instance_id"]
    assert f'href="/instances/{following}"' in client.get(f"/runs/{run_id}/delete").text
    run_of(client, following)
    assert "has not been run yet" not in client.get(f"/runs/{run_id}/delete").text


def test_a_files_new_plan_in_use_is_not_passed_over_in_silence(client):
    run_id = run_of(client, upload(client, table(), "week.csv"))
    sent(client, f"/api/runs/{run_id}/in-use", data={"plan": plans_of(client, run_id)[0]["id"]})
    said = "The file has another plan in use, which was not taken."
    assert said not in " ".join(next_version(client, run_id, table())["changes"])
    assert said in " ".join(next_version(client, run_id, table(in_use=(0, 0, 0, 0, 0)))["changes"])
