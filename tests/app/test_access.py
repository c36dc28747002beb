"""What the owner, a guest and a stranger can each do."""

import json
import re
import stat

import pytest

from elbowroom_app.errors import CannotStart, TooMany
from elbowroom_app.services.config import Config
from elbowroom_app.web.access import Access
from elbowroom_app.web.rate_limits import MAX_PER_MINUTE, MAX_PER_MINUTE_ON_A_RUN, GuestLimits
from elbowroom_app.web.serve import greeting
from tests.support import PUBLIC, TINY, TOKEN, Server, ended, finished_run, start_run


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data"), "--public-url", PUBLIC, token=TOKEN) as server:
        yield server


@pytest.fixture
def run(owner):
    return finished_run(owner)


def best_plan(client, run):
    return client.get(f"/api/runs/{run}/plans?budget=0").json()["plans"][0]["id"]


def test_every_route_is_the_owners_unless_it_is_listed_here(owner, guest, run):
    for_guests = {
        "get": r"/healthz|/api/templates/.*"
        r"|/api/runs/\{run_id\}(/(plans|answer|ask|explain|in-use|rankings|download/.*))?"
        r"|/api/runs/\{run_id\}/(outcome|options|combine|scenarios|shortlist|front|draws)",
        "post": r"/api/runs/\{run_id\}/(options|options/\{key\}/notes|shortlist|scenarios)"
        r"|/api/runs/\{run_id\}/(plans|answer|explain|front)",
    }
    instance = owner.get(f"/api/runs/{run}").json()["instance_id"]
    routes = [(method, path) for path, item in owner.get("/openapi.json").json()["paths"].items() for method in item]
    private = [(method, path) for method, path in routes if not re.fullmatch(for_guests.get(method, ""), path)]
    pages = ["/", "/files", "/uploads/x", "/instances/{instance_id}", "/instances/{instance_id}/edit"]
    pages += ["/instances/{instance_id}/rules", "/instances/{instance_id}/setup"]
    pages += ["/uploads/x/setup", "/uploads/x/setup/recipe", "/uploads/x/periods"]
    private += [("get", path) for path in (*pages, "/runs/{run_id}/manage", "/runs/{run_id}/delete")]
    private += [(method, f"/runs/{{run_id}}/{page}") for page in ("next", "in-use") for method in ("get", "post")]
    forms = ["/instances", "/example", "/uploads/x", "/uploads/x/setup", "/uploads/x/periods"]
    forms += [f"/instances/{{instance_id}}/{action}" for action in ("runs", "edit", "rules", "delete")]
    forms += ["/instances/{instance_id}/renames", "/instances/{instance_id}/changes/0/undo"]
    actions = ("cancel", "continue", "name", "link", "delete", "shortlist/choice", "shortlist/notes/1/remove")
    actions += ("scenarios/1/remove", "approval", "approval/withdraw", "options/1/name", "options/1/remove")
    actions += ("notes/1/remove", "draw/goals", "draws/1/approval")
    private += [("post", path) for path in (*forms, *(f"/runs/{{run_id}}/{action}" for action in actions))]
    assert len(private) > 30
    for method, path in private:
        for headers in ({}, {"Authorization": "Bearer wrong"}):
            response = guest.request(
                method,
                path.format(run_id=run, instance_id=instance, kind="lp", key=1, position=0, table="jobs"),
                headers=headers,
            )
            assert response.status_code == 401, (method, path)
    assert "token" in guest.get("/api/runs").json()["detail"]
    assert owner.get(f"/api/runs/{run}").json()["status"] == "done"


def test_a_guest_can_use_the_run_and_learns_of_no_other(owner, guest, run):
    other = owner.post(f"/api/runs/{run}/continue").json()
    plan = best_plan(guest, run)
    assert guest.get(f"/api/runs/{run}/answer?budget=2").json()["plans"][0]["objective"] == 29
    noted = guest.post(f"/api/runs/{run}/shortlist", json={"plan": plan, "author": "Sales", "note": "Fine."})
    assert noted.json()["plans"][0]["notes"][0]["text"] == "Fine."
    pages = ["", "/explore", "/ask?budget=2", "/jobs", "/options", "/report", "/search", "/problem", f"/plans/{plan}"]
    paths = [f"/runs/{run}{page}" for page in pages]
    for path in [*paths, *(f"/api/runs/{run}{each}" for each in ("", "/download/plans.csv"))]:
        text = guest.get(path).raise_for_status().text
        assert set(re.findall(r"\b[0-9a-f]{32}\b", text)) == (set() if path.endswith(".csv") else {run}), path
        assert not re.search("/approval|Rename|/manage|/instances/", text), path
    assert other["id"] != run


def test_signing_in_and_out(guest):
    assert guest.get("/sign-in?token=wrong").status_code == 401
    signed = guest.post("/sign-in", data={"token": TOKEN, "then": "//elsewhere.example"})
    assert signed.headers["location"] == "/"
    cookie = signed.headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and TOKEN not in cookie
    assert guest.get("/api/runs").status_code == 200
    guest.post("/sign-out")
    assert guest.get("/api/runs").status_code == 401
    over_tls = guest.get(f"/sign-in?token={TOKEN}", headers={"Host": "plans.example.com"})
    assert "Secure" in over_tls.headers["set-cookie"]


def test_a_replaced_link_ends_and_the_notes_stay(owner, guest, run):
    guest.post(f"/api/runs/{run}/shortlist", json={"plan": best_plan(guest, run), "author": "Sales", "note": "Fine."})
    new = owner.post(f"/api/runs/{run}/link").json()["id"]
    for path in ("/runs/{}", "/api/runs/{}/plans", "/api/runs/{}/answer", "/api/runs/{}/download/shortlist.csv"):
        assert (guest.get(path.format(run)).status_code, guest.get(path.format(new)).status_code) == (404, 200)
    assert "Fine." in guest.get(f"/runs/{new}/shortlist").text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Origin": PUBLIC}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Host": "elsewhere.example"}, 400),
        ({"Host": "plans.example.com@elsewhere.example"}, 400),
        ({"Host": "127.0.0.1.elsewhere.example"}, 400),
        ({"Sec-Fetch-Site": "same-origin"}, 201),
        ({"Origin": PUBLIC}, 201),
        ({"Host": "plans.example.com"}, 201),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 201),
    ],
)
def test_cross_site_writes_and_unknown_hosts(owner, headers, status):
    assert owner.post("/api/instances", files={"file": TINY}, headers=headers).status_code == status


def test_every_reply_carries_the_policy_and_no_page_has_inline_script(owner, run):
    for path in ("/", f"/runs/{run}", f"/runs/{run}/explore", "/missing", "/api/runs", "/static/page.js", "/%00"):
        response = owner.get(path)
        assert "script-src 'self';" in response.headers["content-security-policy"]
        assert response.headers["referrer-policy"] == "same-origin"
        assert not re.search(r'<script(?! src=| type="application/json")|<[^>]* on[a-z]+=', response.text)


def test_guests_are_limited_in_rate_and_size_and_the_owner_is_not(owner, guest, run):
    address, note = f"/api/runs/{run}/shortlist", {"plan": best_plan(guest, run), "author": "Sales", "note": "Again."}
    guest.get(f"/api/runs/{run}/answer?budget=1").raise_for_status()
    for length in (2001, 100_000):
        response = guest.post(address, json=note | {"note": "x" * length})
        assert response.status_code == 429 and re.search("2,000 characters|64 kB", response.json()["detail"])
    assert "4,000 characters" in guest.get(f"/api/runs/{run}/answer?{'force.1=1&' * 500}budget=0").json()["detail"]

    replies = [guest.post(address, json=note) for _ in range(MAX_PER_MINUTE)]
    assert [reply.status_code for reply in replies] == [200] * (MAX_PER_MINUTE - 2) + [429] * 2
    assert "a minute" in replies[-1].json()["detail"] and 0 < int(replies[-1].headers["retry-after"]) <= 60
    for path in (f"/api/runs/{run}/answer", f"/runs/{run}/ask"):
        assert guest.get(f"{path}?budget=3").status_code == 429
    for path in (f"/api/runs/{run}/front", f"/runs/{run}/trade-off", f"/api/runs/{run}/download/front.csv"):
        assert guest.get(f"{path}?between=objective,least.size").status_code == 429
    assert guest.get(f"/api/runs/{run}/answer?budget=1").status_code == 200  # Stored, so it costs nothing
    assert owner.post(address, json=note).status_code == 200


def test_changing_address_does_not_lift_the_runs_limit():
    limits = GuestLimits()
    for client in range(MAX_PER_MINUTE_ON_A_RUN):
        limits.admit(1, str(client), "")
    with pytest.raises(TooMany):
        limits.admit(1, "another", "")
    limits.admit(2, "another", "")


def test_a_body_past_its_limit_is_refused_whether_or_not_it_says_its_length(owner, run):
    big = json.dumps({"name": "x" * 2**20}).encode()
    for content in (big, iter([big])):
        assert owner.patch(f"/api/runs/{run}", content=content).status_code == 413
    response = owner.post("/api/instances", files={"file": b"1" * 27 * 2**20})
    assert response.status_code == 413 and "25 MB" in response.json()["detail"]


def test_a_made_token_is_kept_and_its_link_signs_the_owner_in(tmp_path):
    with Server(tmp_path, "--public-url", PUBLIC) as server:
        lines = server.process.stdout.readline() + server.process.stdout.readline()
        path, token = re.search(rf"{PUBLIC}(/sign-in\?token=(\w+))", lines).groups()
        assert server.client.get("/").status_code == 401
        assert server.client.get(path, follow_redirects=True).url.path == "/"
        assert server.client.get("/").status_code == 200
    assert Access.of(Config(data=tmp_path, host="0.0.0.0")).token == token
    assert stat.S_IMODE((tmp_path / "owner-token").stat().st_mode) == 0o600
    assert Access.of(Config(data=tmp_path)).token is None


def test_a_given_token_is_not_printed():
    config = Config(token="hunter2")
    said = " ".join(greeting(config, Access.of(config), 8000))
    assert "hunter2" not in said and "short enough to guess" in said


def test_links_are_for_colleagues(owner, run):
    assert f'data-origin="{PUBLIC}" data-caveat=""' in owner.get(f"/runs/{run}").text
    assert "this computer only" in Access("127.0.0.1").caveat
    everywhere = Access("0.0.0.0", token=TOKEN)
    assert not everywhere.caveat and everywhere.origin_for_colleagues("192.0.2.7", 8000) is None
    assert re.fullmatch(r"http://(?!127\.|0\.0|localhost).+:8000", everywhere.origin_for_colleagues("localhost", 8000))
    assert everywhere.answers_to("192.0.2.7") and not everywhere.answers_to("elsewhere.example")
    assert not Access("127.0.0.1").answers_to("192.0.2.7")


def test_a_server_without_a_token_refuses_a_proxy(client):
    response = client.get("/api/runs", headers={"X-Forwarded-For": "192.0.2.7"})
    assert response.status_code == 403 and "--public-url" in response.json()["detail"]


@pytest.mark.parametrize("url", ["plans.example.com", "https://example.com/plans", "ftp://example.com", "https://"])
def test_a_public_url_is_an_origin(url):
    with pytest.raises(CannotStart, match="public_url: must be a scheme and a host"):
        Config.resolve(public_url=url)
    assert Config.resolve(public_url="HTTPS://Plans.example.com:443/").public_url == PUBLIC


def test_guests_scenarios_are_limited_and_show_no_other_version(owner, guest, run):
    scenarios = f"/api/runs/{run}/scenarios"
    assert guest.post(scenarios, json={"name": "<b>Ours</b>", "query": "budget=1"}).status_code == 201
    assert guest.post(scenarios, json={"name": "Theirs", "query": "budget=1"}).status_code == 409
    assert guest.post(scenarios, json={"name": "x" * 81, "query": "budget=2"}).status_code == 429
    assert "&lt;b&gt;Ours" in guest.get(f"/runs/{run}/scenarios").text
    instance = owner.get(f"/api/runs/{run}").json()["instance_id"]
    edited = owner.post(f"/api/instances/{instance}/edits", json={"capacity.1": 9}).json()["id"]
    following = ended(owner, start_run(owner, edited, method="bound"))["id"]
    assert run in owner.get(f"/runs/{following}").text
    for page in ("", "/scenarios", "/rankings", "/shortlist"):
        assert run not in guest.get(f"/runs/{following}{page}").text
        assert following not in guest.get(f"/runs/{run}{page}").text
    assert guest.get(f"/runs/{following}/compare?scenario=1&scenario=999").status_code == 404
