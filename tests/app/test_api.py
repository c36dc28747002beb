import pytest

from elbowroom.query.heaps import HEAP_NAMES
from tests.support import ENDLESS, TINY, ended, eventually, finished_run, hard_numbers, orlib_file, start_run, upload


def test_upload_run_and_filter(client):
    response = client.post("/api/instances", files={"file": ("two.txt", b"2\n" + TINY + TINY)})
    first, second = response.json()["instances"]
    assert first["id"] != second["id"] and len(first["id"]) == 32
    assert (first["agents"], first["jobs"][0], first["capacities"]) == (["R1", "R2"], "Job 1", [4, 4])
    assert "maximis" in response.json()["warnings"][0]

    run = ended(client, start_run(client, second["id"], trials=2, generations=50))
    assert (run["status"], run["progress"], run["best_objective"]) == ("done", 1, 27)
    assert [run["heaps"][name]["size"] for name in HEAP_NAMES] == [6, 1, 10, 10]
    found = client.get(f"/api/runs/{run['id']}/plans?better_than=27&order=violation").json()
    assert found["total"] == 1
    expected = {"objective": 29, "assignment": [1, 1, 1, 2], "slack": [-2, 2], "violation": 2}
    assert found["plans"][0].items() >= expected.items()


def test_an_instance_where_nothing_fits_shows_the_closest_plans(client):
    run_id = finished_run(client, TINY.replace(b"4 4\n", b"3 3\n"))
    assert client.get(f"/api/runs/{run_id}").json()["best_objective"] is None
    assert client.get(f"/api/runs/{run_id}/plans?order=violation").json()["plans"][0]["violation"] == 2
    assert "2 more units" in client.get(f"/runs/{run_id}").text


def test_runs_queue_show_plans_early_and_keep_them_when_cancelled(client):
    instance_id = upload(client, orlib_file(*hard_numbers()))
    first, second = (start_run(client, instance_id, **ENDLESS) for _ in range(2))
    seen = eventually(lambda: client.get(f"/api/runs/{first}/plans").json()["plans"])[0]
    assert [client.get(f"/api/runs/{each}").json()["status"] for each in (first, second)] == ["running", "queued"]
    for page in ("", "/explore", "/search", "/ask"):
        assert [client.get(f"/runs/{each}{page}").status_code for each in (first, second)] == [200, 200]

    assert client.post(f"/api/runs/{second}/cancel").json()["status"] == "cancelled"
    assert client.post(f"/api/runs/{first}/cancel").json()["status"] == "cancelled"
    assert client.get(f"/api/runs/{first}/plans").json()["total"] > 0
    assert client.get(f"/runs/{first}/plans/{seen['id']}").status_code == 200


def test_a_time_limit_ends_the_run_as_done(client):
    run = ended(client, start_run(client, upload(client, orlib_file(*hard_numbers())), **ENDLESS | {"time_limit": 3}))
    assert (run["status"], run["ending"]) == ("done", "time_limit")
    assert run["heaps"]["ioi-violation"]["size"] > 0
    assert [heap["complete"] for heap in run["heaps"].values()] == [False] * 4


def test_more_time_makes_a_new_run_and_leaves_the_old_one(client):
    old = finished_run(client, method="fi2pop", trials=1, generations=1, population=2)
    before = client.get(f"/api/runs/{old}/plans").json()
    new = ended(client, client.post(f"/api/runs/{old}/continue", json={"time_limit": 600}).json()["id"])
    assert (
        new["id"] != old and new["best_proven"] and [heap["complete"] for heap in new["heaps"].values()] == [True] * 4
    )
    plans = client.get(f"/api/runs/{new['id']}/plans").json()["plans"]
    inherited = {plan["id"] for plan in plans if plan["provenance"]["method"] == "earlier-run"}
    assert len(plans) == 16 and inherited == {plan["id"] for plan in before["plans"]}
    assert client.get(f"/api/runs/{old}/plans").json() == before


def test_runs_are_listed_newest_first_and_can_be_deleted(client):
    older, newer = finished_run(client), finished_run(client)
    page = client.get("/api/runs?limit=1").json()
    assert [page["runs"][0]["id"], client.get(page["next"]).json()["runs"][0]["id"]] == [newer, older]
    assert client.delete(f"/api/runs/{newer}").status_code == 204
    assert client.get(f"/api/runs/{newer}").status_code == 404
    assert client.get("/api/runs").json()["runs"][0]["id"] == older


@pytest.mark.parametrize(
    ("method", "path", "request_parts", "named"),
    [
        ("POST", "/api/instances", {"files": {"file": ("a.txt", b"")}}, "empty"),
        ("POST", "/api/instances", {"files": {"file": ("a.txt", TINY[:20])}}, "ends"),
        ("POST", "/api/instances", {"files": {"file": ("a.txt", TINY)}, "data": {"sense": "up"}}, "sense"),
        ("POST", "/api/instances", {}, "No file"),
        ("POST", "/api/instances/{instance}/runs", {"json": {"mutation": 7}}, "mutation"),
        ("POST", "/api/instances/{instance}/runs", {"json": [1]}, "object"),
        ("POST", "/api/instances/{instance}/runs", {"content": b"{"}, "JSON"),
        ("POST", "/api/instances/unknown/runs", {}, "no such problem"),
        ("GET", "/api/runs/{run}/plans?slack.3=1", {}, "from 1 to 2"),
        ("GET", "/api/runs/{run}/plans?near=0000000000000000", {}, "does not have"),
        ("GET", "/api/runs?limit=0", {}, "limit"),
        ("GET", "/api/runs/unknown", {}, "no run"),
        ("GET", "/api/runs/%00", {}, "NUL character"),
    ],
)
def test_a_refusal_is_a_sentence(client, tiny_run, method, path, request_parts, named):
    instance_id = client.get(f"/api/runs/{tiny_run}").json()["instance_id"]
    response = client.request(method, path.format(run=tiny_run, instance=instance_id), **request_parts)
    assert 400 <= response.status_code < 500
    assert named in response.json()["detail"]


def test_renaming(client):
    run = f"/api/runs/{finished_run(client)}"
    assert client.patch(run, json={"name": "  Week\0 <12> "}).json()["name"] == "Week <12>"
    for name in ("", " ", "x" * 201, 12):
        assert client.patch(run, json={"name": name}).status_code == 422
    assert "Week &lt;12&gt;" in client.get("/").text
