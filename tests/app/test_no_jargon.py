"""Outside Solver statistics and the API, a reader meets only their own words. Two problems of real size are crawled."""

import re

import pytest

from tests.app.crawler import crawl
from tests.app.jargon import jargon_in, texts_of_page, texts_of_workbook
from tests.app.outcomes.markup import parse
from tests.app.publishing import approve, paths_in, publish
from tests.support import ended, eventually, sent, shared_file, start_run

# Solver statistics, and files that are for programs
LEFT_OUT = r"/search$|/trials\.|\.(csv|json|lp|mps)$"
# Released workbooks have these, and programs find their figures by them.
RELEASED_HEADING = re.compile("Jobs|Scenario|Resource|Plan [0-9a-f]+")


def run_of(client, folder):
    files = [("file", (path.name, path.read_bytes())) for path in sorted(shared_file(f"recipes/{folder}").iterdir())]
    (instance,) = sent(client, "/api/instances", files=files)["instances"]
    run_id = start_run(client, instance["id"], method="bound", heap_size=3)
    eventually(lambda: client.get(f"/api/runs/{run_id}").json()["best_proven"], longest_pause=0.2)
    client.post(f"/api/runs/{run_id}/cancel")  # Complete lists would take longer than the crawl.
    ended(client, run_id)
    return f"/runs/{run_id}"


def overload_the_plan_in_use(client, run):
    """Puts in use the best plan, but with the second agent's jobs and the third's on the fourth."""
    lanes = [lane for lane in parse(client.get(run).text).first(".board").children if lane.texts(".piece")]
    agents = [lane.first("strong").text for lane in lanes]
    agents[1:3] = [agents[3]] * 2
    pairs = [(job, agent) for lane, agent in zip(lanes, agents, strict=True) for job in lane.texts(".piece")]
    listed = "\n".join(f"{job}\t{agent}" for job, agent in pairs if agent != "Left out")
    sent(client, f"/api{run}/in-use", data={"text": listed})
    eventually(lambda: "Its smallest repair" in client.get(run).text, longest_pause=0.5)


def texts_of(reply):
    if reply.content.startswith(b"PK"):
        return [text for text in texts_of_workbook(reply.content) if not RELEASED_HEADING.fullmatch(text)]
    if reply.headers.get("content-type", "").startswith("text/html"):
        return texts_of_page(reply.text)
    return []


def assert_no_jargon(replies):
    found = {}
    routes = set()
    for reply in replies:
        assert reply.status_code < 500, reply.url
        route = re.sub(r"[0-9a-f]{16,}", "*", reply.url.path)
        routes.add(route)
        for jargon in jargon_in(texts_of(reply)):
            found.setdefault(jargon, route)
    assert not found, "\n".join(f"{route}  {jargon}" for jargon, route in found.items())
    pages = ("plans/*", "report", "ask", "options", "compare", "rankings", "jobs", "explore", "problem")
    assert routes >= {"/api/runs/*/download/plan.xlsx", *(f"/runs/*/{page}" for page in pages)}


def test_students_and_projects(owner):
    run = run_of(owner, "projects")
    approve(owner, f"/api{run}", "budget=0&order=objective")
    links = paths_in(publish(owner, f"/api{run}"))
    overload_the_plan_in_use(owner, run)
    further = ["/", f"{run}/publish/withdrawal?drop=3", f"{run}/plans/0123456789abcdef", *list(links.values())[::10]]
    assert_no_jargon(crawl(owner, [run, *further], LEFT_OUT))


def test_consultants_and_weeks(owner, guest):
    run = run_of(owner, "resourcing")
    overload_the_plan_in_use(owner, run)
    assert_no_jargon(crawl(guest, [run, f"{run}/publish"], LEFT_OUT))


@pytest.mark.parametrize(
    "text",
    ["An infeasible plan", "3 jobs", "Spare on R2", "max_changes", "Plan 3fa2b1", "job[Rate]", "Min load minimum"],
)
def test_jargon_is_found_in_text_and_in_tooltips(text):
    assert jargon_in(texts_of_page(f"<p>{text}</p>"))
    assert jargon_in(texts_of_page(f'<a title="{text}">Open it</a>'))
