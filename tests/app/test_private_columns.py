"""Private columns never reach a guest, and a private link reaches one result alone.

`canaries.py` has the problem, and `crawler.py` the visitor.
"""

import re
import threading
from concurrent.futures import wait
from urllib.parse import urlencode

import httpx
import pytest

from elbowroom.analysis.kinds import Kind
from elbowroom.model.sharing import Headings
from elbowroom.query.language import Query
from elbowroom_app.services.records import Viewer
from elbowroom_app.web import rate_limits
from elbowroom_app.workers.question_queue import QuestionQueue
from tests.app import canaries
from tests.app.canaries import canaries_in, run_with_canaries
from tests.app.crawler import crawl, paths_for, readable, routes_of
from tests.app.in_process import InProcessServer
from tests.app.publishing import paths_in, publish
from tests.support import TOKEN, eventually, sent

PRIVATE_ROUTE = "/result/{secret}"
LOSE_A_CLIENT = "budget=0&drop=1&drop=2&drop=3"
# Each has an answer that names limits, rules, forbidden pairs or a column's value to the owner.
QUESTIONS = [
    LOSE_A_CLIENT,
    "budget=0&close=1&close=2",
    "budget=0&force.3=2",
    "budget=0&force.6=1",
    "budget=0&force.1=1&force.3=1",
    "budget=0&force.1=2&force.2=1&force.3=1&lift=3",
    "budget=0&force.1=1&force.4=1&force.5=2&force.2=2&lift=3",
    "budget=0&capacity.5=1&lift=1&lift=2&lift_limits=Faces",
    "budget=3&order=violation",
]
# "Zx" is one letter away from a canary, and so draws the nearest name.
NEAR_MISSES = ["Zxclient", "Zxacme", "job[Zxclient]", "agent[Zxboss]"]
TYPED = [
    "what if we lose Zxacme",
    "what if we lose Zxclient Zxacme",
    "how busy is Zxkim",
    "why not Costs on Ben",
    "what is the bottleneck",
    "what does each rule cost",
    "how full is each consultant",
]


@pytest.fixture(scope="module")
def owner(tmp_path_factory):
    """The server is in this process, so that its routes can be listed and a crawl need not keep to the guests' pace."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rate_limits, "MAX_PER_MINUTE", 10_000)
        patch.setattr(rate_limits, "MAX_PER_MINUTE_ON_A_RUN", 10_000)
        with InProcessServer(tmp_path_factory.mktemp("data"), token=TOKEN, workers=1) as server:
            server.client.follow_redirects = True
            server.client.app = server.app
            yield server.client


def visitor(url):
    return httpx.Client(base_url=url, follow_redirects=True, timeout=120, trust_env=False)


@pytest.fixture
def guest(owner):
    with visitor(owner.base_url) as client:
        yield client


@pytest.fixture(scope="module")
def used_run(owner):
    """Its owner has asked by the private columns, drawn, saved, approved and published. Nothing is shared."""
    run = run_with_canaries(owner)
    api = f"/api/runs/{run}"
    seen = owner.get(f"/runs/{run}/ask", params={"q": "what if we lose Zqacme"}).text
    for query in QUESTIONS:
        seen += owner.get(f"{api}/explain?{query}").raise_for_status().text
        seen += owner.get(f"/runs/{run}/ask?{query}").raise_for_status().text
    assert {"zqacme", "zqkim"} <= canaries_in(seen)
    # No sentence quotes a formula, but the problem's JSON has them.
    assert {"zqliteral", "zqnothing"} <= canaries_in(owner.get(f"{api}/download/instance.json").text)

    plans = owner.get(f"{api}/plans?budget=0").json()["plans"]
    sent(owner, f"{api}/in-use", data={"plan": plans[3]["id"]})
    for number, query in enumerate(QUESTIONS[:2]):
        sent(owner, f"{api}/options", json={"name": f"Scenario {number}", "query": query})
    over = owner.get(f"{api}/plans?heap=ioi-objective").json()["plans"][0]
    sent(owner, f"{api}/options", json={"name": "Over", "plan": over["id"]})
    key = sent(owner, f"{api}/approval", json={"plan": f"{plans[0]['id']}?capacity.5=up1"})["option"]
    sent(owner, f"{api}/options/{key}/notes", json={"author": "Planning", "note": "Agreed."})
    drawn = owner.post(f"/runs/{run}/draw", data={"seed": "Friday", "priority": "Zqmark"}).raise_for_status()
    eventually(lambda: "The drawn plan" in owner.get(drawn.url).text)
    publish(owner, api)
    for page in ("rankings", "in-use", "options"):
        eventually(lambda page=page: owner.get(f"{api}/{page}").json()["done"])
    return run


@pytest.fixture
def run(owner, used_run):
    yield used_run
    share(owner, used_run, jobs=[], agents=[])


def share(owner, run, **headings):
    return owner.patch(f"/api/runs/{run}", json={"shared_columns": headings})


def addresses_of_every_route(owner, run, questions):
    """The methods and addresses to try, by route."""
    api = f"/api/runs/{run}"
    options = owner.get(f"{api}/options").json()["options"]
    plan = owner.get(f"{api}/plans?heap=ioi-objective").json()["plans"][0]["id"]
    other_plan = owner.get(f"{api}/plans?budget=0").json()["plans"][0]["id"]
    known = {"run_id": run, "instance_id": owner.get(api).json()["instance_id"], "plan_id": plan}
    steps = owner.get(f"/instances/{known['instance_id']}/setup", follow_redirects=False)
    known["upload_id"] = steps.headers["location"].split("/")[2]
    known["key"] = options[0]["key"]
    draw = owner.get(f"{api}/draws").json()["draws"][0]["key"]
    needed = {
        "/turns": [f"draw={draw}"],
        "/(front$|trade-off)": ["between=objective,least.size&budget=0"],
        "/(plans|answer|explore|ask)$": ["Zxclient=Zxacme", "lift_limits=Zxboss", "capacity.99=1"],
        "/drops": [f"job=3&source={agent}" for agent in range(5)],
        "/move": ["force.3=2", "force.6=1", "force.3=1&force.1=1"],
        "/plan.{kind}": [f"plan={plan}"],
        "/compare": [f"plan={plan}&plan={other_plan}"],
        "/combin": ["&".join(f"saved={option['key']}" for option in options[:3])],
        "/look": ["about=loads"],
        "/explain": questions,
        "/ask$": [urlencode({"q": text}) for text in TYPED],
        "^/runs/.*/ask$": questions,
        "/(readings|sentences)": ["q=Zx", "q=lose+Zxacm", "q=lift+rule+3", "q=draw"],
        "/sentence$": ["read.1=drop&read.1.jobs=1-3", "read.1=drop&read.1.jobs_named=Zxacme", "add=lift", "add=draw"],
        r"^/runs/\{run_id\}(/plans/\{plan_id\}|/explore)?$": [
            f"view=table&{name}={miss}" for name in ("sort", "group", "show", "find") for miss in NEAR_MISSES[::2]
        ],
    }
    of_their_own = {
        "/runs/{run_id}/draws/{key}": {"key": draw},
        "/runs/{run_id}/trade-off/{plan_id}": {"plan_id": other_plan},
    }
    addresses = {}
    for method, path, endpoint in routes_of(owner.app):
        if path == PRIVATE_ROUTE:  # A guest has no such link.
            continue
        queries = [""]
        for pattern, more in needed.items():
            if re.search(pattern, path):
                queries += more
        paths = paths_for(path, endpoint, known | of_their_own.get(path, {}))
        addresses[method, path] = [f"{each}?{query}" for each in paths for query in queries]
    return addresses


def canaries_that_reach(guest, owner, run, is_thorough):
    """Each with the first address that showed it. A thorough guest asks every question, and follows links."""
    by_route = addresses_of_every_route(owner, run, QUESTIONS if is_thorough else QUESTIONS[:2])
    replies = []
    for (method, _), addresses in by_route.items():
        if method != "GET":
            for body in (
                {"json": {"query": "lift_limits=Zxboss"}},
                {"data": {"name": "Mine", "query": "capacity.99=1"}},
            ):
                replies.append(guest.request(method, addresses[0], **body))
    to_get = [address for (method, _), addresses in by_route.items() if method == "GET" for address in addresses]
    replies += crawl(guest, to_get) if is_thorough else map(guest.get, to_get)

    statuses = {}
    found = {}
    for reply in replies:
        assert reply.status_code < 429, reply.url
        assert not re.search("/result/[0-9a-f]", readable(reply)), reply.url
        for step in (*reply.history, reply):
            statuses.setdefault(step.url.path, set()).add(step.status_code)
        for canary in canaries_in(readable(reply)):
            found.setdefault(canary, str(reply.url))
    only_refused = []
    for (method, path), addresses in by_route.items():
        # The pages' own forms lead to the first. The second is rightly refused, since it follows a private column.
        if method == "GET" and not path.endswith(("/form/{name}", "/turns.{kind}")):
            of_route = statuses[addresses[0].partition("?")[0]]
            if min(of_route) >= 400 and of_route != {401}:
                only_refused.append(path)
    assert not only_refused, "Add what these routes need."
    return found


def test_no_route_shows_a_guest_anything_private(owner, guest, run):
    assert canaries_that_reach(guest, owner, run, is_thorough=True) == {}
    whole = canaries_in(owner.get(f"/api/runs/{run}/download/instance.json").text)
    assert {"864.27", "zqmark", "zqnorth", "zqliteral", "zqred"} <= whole  # The guest's visit took nothing away.


def test_a_private_link_opens_its_own_page_and_nothing_else(owner, guest, run):
    api = f"/api/runs/{run}"
    links = paths_in(owner.get(f"{api}/publication").json())
    own_path = links.pop("Audit")
    secret = own_path.rpartition("/")[2]
    record = owner.get(api).json()
    hidden = [run, record["instance_id"], *links.values(), "Books", "Costs", "Deals", "Exits", "Funds", "864.27"]

    guest.headers["Authorization"] = f"Bearer {secret}"
    known = dict.fromkeys(("secret", "run_id", "instance_id", "upload_id", "plan_id"), secret)
    opened = set()
    for method, path, endpoint in routes_of(owner.app):
        for address in paths_for(path, endpoint, known):
            reply = guest.request(method, address, follow_redirects=False)
            assert reply.status_code < 500, address
            assert not [text for text in hidden if text in readable(reply)], address
            if reply.is_success:
                opened.add(path)
    assert opened - {"/healthz", "/sign-in", "/api/templates/{shape}.{kind}"} == {PRIVATE_ROUTE}


def test_no_private_page_leads_anywhere_or_tells_of_others(owner, guest, run):
    publication = owner.get(f"/api/runs/{run}/publication").json()
    links = paths_in(publication)
    jobs = [job["name"] for job in publication["results"]["jobs"]]
    known_to = {job: [job] for job in jobs} | {each["name"]: each["jobs"] for each in publication["results"]["agents"]}
    for client in (guest, owner):
        replies = [(client.get(path).raise_for_status(), known_to[name]) for name, path in links.items()]
        for wrong in ("/result", "/result/0", f"{links['Audit']}/more", f"{links['Audit']}?a=%00"):
            replies.append((client.get(wrong), []))
        replies.append((client.post(links["Audit"]), []))
        for reply, known in replies:
            assert [job for job in jobs if job in reply.text] == known
            assert not re.search(rf"<(a|form|script)\b|/runs/|{run}", readable(reply)), reply.url
            assert not canaries_in(reply.text) & {"864.27", "zqacme", "zqbolt", "zqcore", "zqred", "zqblue"}
            assert reply.headers["referrer-policy"] == "no-referrer"
            assert reply.headers["cache-control"] == "no-store"
            assert "noindex" in reply.headers["x-robots-tag"]


def test_wrong_guesses_and_a_busy_link_keep_nobody_else_out(owner, guest, run, monkeypatch):
    monkeypatch.setattr(owner.app.state, "private_links", rate_limits.PrivateLinkLimits())
    monkeypatch.setattr(rate_limits, "MAX_GUESSES_PER_MINUTE", 2)
    monkeypatch.setattr(rate_limits, "MAX_VISITS_PER_MINUTE", 2)
    links = paths_in(owner.get(f"/api/runs/{run}/publication").json())
    assert [guest.get(f"/result/{guess:032x}").status_code for guess in range(3)] == [404, 404, 429]
    assert [guest.get(links["Audit"]).status_code for _ in range(3)] == [200, 200, 429]
    assert "retry-after" in guest.get(links["Audit"]).headers
    assert guest.get(links["Books"]).status_code == 200


def test_a_shared_column_shows_alone_also_in_the_next_version(owner, guest, run):
    share(owner, run, jobs=["Zqclient"]).raise_for_status()
    version = sent(owner, f"/api/runs/{run}/next", files=canaries.files(canaries.with_another_column()))
    edited = sent(owner, f"/api/instances/{version['instance_id']}/edits", json={"value.1.1": 8})["id"]
    following = canaries.finished(owner, edited)
    assert "Zqnew" in owner.get(f"/api/runs/{following}").json()["private_columns"]["jobs"]
    found = canaries_that_reach(guest, owner, following, is_thorough=False)
    assert found.keys() == {"zqclient", "zqacme", "zqbolt", "zqcore"}, found


def test_a_table_without_a_recipe_keeps_its_groups_and_remarks_private(owner, guest):
    jobs = "Job,Hours,Value,Zqremark\nAudit,2,9,Zqlate\nBooks,2,8,Zqrude\nCosts,2,7,Zqfine\n"
    staff = "Name,Capacity,Group,Group limit\nAnn,4,Zqkim,4\nBen,4,Zqkim,4\nCyd,4,Zqlou,2\n"
    files = [("file", ("jobs.csv", jobs.encode())), ("file", ("staff.csv", staff.encode()))]
    run = canaries.finished(owner, sent(owner, "/api/instances", files=files)["instances"][0]["id"])
    for address in (f"/runs/{run}/problem", f"/api/runs/{run}/download/instance.json"):
        assert "zqkim" in canaries_in(owner.get(address).text)
        assert not canaries_in(guest.get(address).raise_for_status().text)
    assert "Guests see in any case: its figures, as the values" in owner.get(f"/runs/{run}/manage").text


@pytest.mark.parametrize(
    "address",
    [
        "/runs/{run}?view=table&group=job[{}client]&sort=-{}mark&show=agent[{}boss]",
        "/runs/{run}?view=table&find={}acme",
        "/runs/{run}/explore?group={}client",
        "/api/runs/{run}/ask?q=what if we lose {}client {}acme",
        "/api/runs/{run}/ask?q=what if {}kim is away",
    ],
)
def test_a_private_column_is_treated_as_one_that_does_not_exist(guest, run, address):
    def reply(prefix):
        response = guest.get(address.replace("{run}", run).replace("{}", prefix))
        without_tickets = re.sub(r'name="ticket" value="\w+"', "", response.text)
        return response.status_code, re.sub(prefix, "", without_tickets, flags=re.IGNORECASE)

    assert reply("Zq") == reply("Zx")


def test_guests_miss_the_owners_questions_while_anything_is_private(owner, guest, run):
    def listed_for(client):
        return [asked["query"] for asked in client.get(f"/api/runs/{run}/scenarios").json()["questions"]]

    owner.get(f"/runs/{run}/ask?budget=0&drop=4&drop=5").raise_for_status()
    for client in (owner, guest):
        client.get(f"/runs/{run}/ask?budget=7").raise_for_status()
    assert listed_for(owner)[:2] == ["budget=7", "budget=0&drop=4&drop=5"]
    assert "budget=7" in listed_for(guest)
    assert "budget=0&drop=4&drop=5" not in listed_for(guest)


@pytest.mark.parametrize("viewers", [(Viewer.OWNER, Viewer.GUEST), (Viewer.GUEST, Viewer.OWNER)])
def test_those_who_share_a_search_each_get_their_own_words(owner, run, viewers, monkeypatch):
    service = owner.app.state.service
    both_have_asked = threading.Event()
    units = []
    work = QuestionQueue.work

    def held_back(queue, unit, *signals, **callbacks):
        units.append(unit)
        both_have_asked.wait()
        return work(queue, unit, *signals, **callbacks)

    monkeypatch.setattr(QuestionQueue, "work", held_back)
    runs = [service.runs.open(run, viewer) for viewer in viewers]
    query = Query.parse(f"budget={10 + viewers[0].value}", runs[0].instance, "answer")
    futures = [service.questions.ask(each, Kind.PLAIN, query, lambda: False) for each in runs]
    both_have_asked.set()
    wait(futures)

    for each, future in zip(runs, futures, strict=True):
        instance = future.result().main.criteria.instance
        assert instance.limit_names == each.instance.limit_names
        assert Headings.of(instance) == Headings.of(each.instance)
    (unit,) = [each for each in units if each.query == query]
    assert not Headings.of(unit.warm_start.instance)


def test_the_choice_of_columns_is_checked_lasts_and_can_be_taken_back(owner, guest):
    run = run_with_canaries(owner)
    assert 'Did you mean "Zqboss"' in share(owner, run, agents=["Zqbos"]).json()["detail"]
    assert "jobs have no column" in share(owner, run, jobs=["Zqboss"]).json()["detail"]
    for wrong in (None, ["Zqboss"], {"agents": "Zqboss"}, {"agents": [1]}, {"staff": []}):
        assert owner.patch(f"/api/runs/{run}", json={"name": "Other", "shared_columns": wrong}).status_code == 422
    assert owner.get(f"/api/runs/{run}").json()["name"] != "Other"

    share(owner, run, agents=["Zqboss"])
    chosen = {"jobs": ["Rate"], "agents": ["Zqboss"]}
    assert share(owner, run, jobs=["Rate", "Rate"]).json()["shared_columns"] == chosen
    with_more_time = sent(owner, f"/api/runs/{run}/continue", json={"time_limit": 1})["id"]
    run = sent(owner, f"/api/runs/{run}/link")["id"]
    for each in (run, with_more_time):
        assert guest.get(f"/api/runs/{each}").json()["shared_columns"] == chosen
        problem = guest.get(f"/api/runs/{each}/download/instance.json")
        assert canaries_in(problem.text) == {"zqboss", "zqkim", "zqlou"}
        assert problem.headers["cache-control"] == "no-store"

    owner.post(f"/runs/{run}/columns", data={"jobs": ["nonsense", "99"]}).raise_for_status()
    assert not canaries_in(guest.get(f"/api/runs/{run}/download/instance.json").text)


def test_the_owner_can_view_one_run_as_a_guest(guest, run):
    browser = guest
    browser.get(f"/sign-in?token={TOKEN}")
    assert "zqkim" in canaries_in(browser.get(f"/runs/{run}/manage").text)

    assert "You are viewing this run as a guest" in browser.post(f"/runs/{run}/as-guest").text
    assert not canaries_in(browser.get(f"/api/runs/{run}/download/instance.json").text)
    assert browser.get(f"/runs/{run}/manage").status_code == 403
    assert browser.get("/api/runs").status_code == 200
    assert "zqkim" in canaries_in(browser.post("/as-owner").text)
