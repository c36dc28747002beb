import html
import re

import pytest

from tests.app.in_process import InProcessServer
from tests.support import (
    TINY,
    Server,
    eventually,
    finished_run,
    hard_numbers,
    orlib_file,
    random_numbers,
    start_run,
    upload,
)


def settled(client, address):
    """The page, once it has stopped refreshing itself."""

    def check():
        response = client.get(address, follow_redirects=True)
        assert response.status_code == 200, response.text
        return 'hx-trigger="every' not in response.text and response.text

    return eventually(check)


def sentence(client, run_id, query):
    page = settled(client, f"/runs/{run_id}/ask?{query}")
    return html.unescape(re.search(r'<p class="answer">(.*?)</p>', page, re.DOTALL)[1]).strip()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("better_than=27&order=violation", "2 more units reach 29: 2 on R1. Nothing smaller gets above 27."),
        (
            "better_than=29&order=violation",
            "That is impossible: no plan keeps to “value above 29”, whatever the other conditions.",
        ),
        ("no_worse_than=20&order=violation", "That takes no extra capacity: the best such plan is worth 27."),
        (
            "budget=0&force.2=1",
            "Having Job 2 on R1 costs 2: the best such plan is worth 25, and moves 2 jobs. "
            "The loss could be made up somewhere in the plan with 2 more units on R1.",
        ),
        (
            "budget=0&force.1=2",
            "Having Job 1 on R2 costs 5: the best such plan is worth 22, and moves 2 jobs. "
            "Capacity is not the cause: no amount of extra would avoid the loss.",
        ),
        ("budget=0&forbid.1=2", "The best plan already gives Job 1 to R1."),
        (
            "budget=0&capacity.1=5",
            "The best plan still fits, and is still the best: it is worth 27, the same as before.",
        ),
        ("budget=0&capacity.1=6", "The best plan still fits, at 27, but the new best is worth 29, 2 more than before."),
        (
            "budget=0&capacity.1=6&capacity.2=2",
            "The best plan no longer fits: it is over by 2 on R2. The new best is worth 29, 2 more than before; "
            "the smallest repair moves 1 job and reaches 29.",
        ),
        (
            "budget=0&capacity.1=3",
            "No plan fits. It becomes possible with 1 more unit on R1. "
            "With nothing given back where it was cut, it takes 2 more units on R2. Or leave 1 job out.",
        ),
        ("budget=0&force.1=1", "The best plan already has Job 1 on R1."),
        (
            "budget=3",
            "Put 2 on R1: that reaches 29, 2 more than the best plan. This plan does not need the other 1 unit.",
        ),
        ("price=2&order=net", "Extra capacity does not pay at these prices: the best plan is worth 27 without it."),
        (
            "budget=0&force.1=1&force.2=1&force.3=1&force.4=2",
            "That is impossible: “within capacity”, “Job 1 on R1”, “Job 2 on R1” and “Job 3 on R1” cannot all hold. "
            "At least one of them has to go. Other limits and rules may then still be in the way. "
            "It becomes possible with 2 more units on R1.",
        ),
    ],
)
def test_answers_in_words(client, tiny_run, query, expected):
    assert sentence(client, tiny_run, query) == expected


def test_a_typed_question_redirects_to_its_query_and_nonsense_gets_examples(client, tiny_run):
    response = client.get(f"/runs/{tiny_run}/ask", params={"q": "Why not task 2 on machine 1?"})
    assert response.headers["location"] == f"/runs/{tiny_run}/ask?budget=0&force.2=1"
    puzzled = client.get(f"/runs/{tiny_run}/ask", params={"q": "<b>make it so</b>"})
    assert puzzled.status_code == 200 and "not understood" in puzzled.text and "What if R1 loses 5%?" in puzzled.text
    assert "&lt;b&gt;make it so" in puzzled.text


def test_answers_and_their_plans_last(tmp_path):
    """A search that is cut short shows that its answer was stored. Only a finished one is sure to find a new plan."""
    query = "budget=0&capacity.1=600"
    with InProcessServer(tmp_path) as server:
        hard_run = finished_run(server.client, orlib_file(*hard_numbers()), method="fi2pop", heap_size=5)
        cut_short = f"/api/runs/{hard_run}/answer?{query}&time_limit=0.5"
        answer = server.client.get(cut_short).json()
        assert answer["status"] == "best_found" and answer["bound"] > answer["plans"][0]["objective"]
        run_id = finished_run(server.client, orlib_file(*random_numbers(3, 12, seed=1)), method="bound", heap_size=5)
        plan = server.client.get(f"/api/runs/{run_id}/answer?{query}").json()["plans"][0]
    with Server(tmp_path) as server:
        assert server.client.get(cut_short).json() == answer
        assert plan["what_if"] == "capacity.1=600"
        page = server.client.get(f"/runs/{run_id}/plans/{plan['id']}?{plan['what_if']}").text
        assert ">R1 has 600 units<" in page and f">{plan['objective']:,}</span>" in page
        near = server.client.get(f"/api/runs/{run_id}/plans?near={plan['id']}&order=changes")
        assert near.json()["plans"][0]["changes"] > 0


def test_a_price_travels_with_its_plan(client):
    run_id = finished_run(client)
    path = f"/runs/{run_id}"
    plan = client.get(f"/api{path}/answer?price=0.25&order=net").json()["plans"][0]
    assert (plan["objective"], plan["net"], plan["what_if"]) == (29, 28.5, "price=0.25")
    link = re.search(r'href="([^"]*)">Open the plan', settled(client, f"{path}/ask?price=0.25&order=net"))[1]
    client.post(f"/api{path}/chosen", json={"plan": plan["id"], "what_if": plan["what_if"]})
    for address in (link, f"{path}/shortlist"):
        page = settled(client, address)
        assert "1.5 more than the best plan" in page and "29 before paying 0.5" in page
    reference = {"plan": link.rpartition("/")[2]}
    assert "<strong>28.5</strong>" in client.get(f"{path}/compare", params=reference).text
    assert ",29,28.5," in client.get(f"/api{path}/download/shortlist.csv").text


def test_a_closure_travels_with_its_plan(client, tiny_run):
    path = f"/runs/{tiny_run}"
    link = re.search(r'href="([^"]*)">Open it', settled(client, f"{path}/ask?budget=0&close=2"))[1]
    page = settled(client, link)
    assert ">R2 is closed<" in page and "No plan fits." in page
    best = client.get(f"/api{path}/plans?budget=0").json()["plans"][0]["id"]
    assert "which is closed" in client.get(f"{path}/plans/{best}?close=2").text


def test_the_overview_and_the_jobs_page_agree(client, tiny_run):
    overview, jobs = (settled(client, f"/runs/{tiny_run}{page}") for page in ("", "/jobs"))
    claim = "For a loss of at most 13 in value each, 4 of the 4 jobs can go to another agent."
    assert claim in overview and claim in jobs and "No job can move for free." in jobs


def test_a_question_does_not_wait_behind_a_run(client, tiny_run):
    busy = start_run(client, upload(client, orlib_file(*hard_numbers())), time_limit=600)
    eventually(lambda: client.get(f"/api/runs/{busy}").json()["status"] == "running")
    assert client.get(f"/api/runs/{tiny_run}/answer?budget=1&forbid.1=1").json()["status"] == "proven"
    assert client.get(f"/api/runs/{busy}").json()["status"] == "running"
    client.delete(f"/api/runs/{busy}")


def test_the_shortlist(client):
    run_id = finished_run(client)
    path = f"/api/runs/{run_id}/shortlist"
    first, second = (plan["id"] for plan in client.get(f"/api/runs/{run_id}/plans?limit=2").json()["plans"])
    client.post(path, json={"plan": first})
    assert "Sign" in client.post(path, json={"plan": first, "note": "Fine"}).json()["detail"]
    client.post(path, json={"plan": first, "note": "Fine <i>", "author": "Planning"})
    assert client.post(path, json={"plan": "0" * 16}).status_code == 404
    plans = client.post(f"/api/runs/{run_id}/chosen", json={"plan": second, "what_if": "capacity.1=9.0"}).json()[
        "plans"
    ]
    assert [(plan["id"], plan["chosen"], len(plan["notes"])) for plan in plans] == [
        (second, True, 0),
        (first, False, 1),
    ]
    assert (plans[0]["what_if"], plans[0]["slack"]) == ("capacity.1=9", [5, 0])
    assert "Fine &lt;i&gt;" in client.get(f"/runs/{run_id}/shortlist").text


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TINY.replace(b"4 4\n", b"1 1\n"), {}),
        (b"1 1\n5\n0\n0\n", {"sense": "min"}),
        (TINY, {"unassigned": "allow", "forbidden": "6"}),
    ],
    ids=["nothing fits", "one plan", "optional and forbidden"],
)
def test_every_page_copes_with_odd_problems(client, content, options):
    run_id = finished_run(client, content, options=options)
    plan = client.get(f"/api/runs/{run_id}/plans").json()["plans"][-1]["id"]
    questions = [
        "order=violation",
        "budget=0",
        "budget=2",
        "budget=0&slack=9",
        "budget=0&force.1=1",
        "budget=0&forbid.1=1",
    ]
    questions += [
        "budget=0&force.1=none",
        "budget=0&value.1.1=-2.5",
        "order=changes",
        "order=slack.1",
        "price=1&order=net",
    ]
    pages = [
        "",
        "/explore",
        "/jobs",
        "/search",
        "/shortlist",
        f"/compare?plan={plan}",
        f"/plans/{plan}",
        "/ask/different?budget=0",
    ]
    for page in [*pages, *(f"/ask?{question}" for question in questions)]:
        assert "None" not in re.sub("None (of|was)", "", settled(client, f"/runs/{run_id}{page}"))
