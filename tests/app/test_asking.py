"""Replies to typed questions: from Python, the route and the command line."""

import json

import elbowroom
from benchmarks.typed_questions import Verdict, shared_verdict
from elbowroom_app.asking import ask
from tests.support import TINY, command, shared_file


def test_most_shared_questions_are_right_at_once_and_none_is_wrong():
    cases = json.loads(shared_file("questions.json").read_text())
    verdicts = {case["text"]: shared_verdict(case)[0] for case in cases}
    assert [text for text, verdict in verdicts.items() if verdict in (Verdict.WRONG, Verdict.MISSED)] == []
    labelled = [verdicts[case["text"]] for case in cases if "query" in case or "says" in case]
    assert labelled.count(Verdict.RIGHT) >= 0.8 * len(labelled)


def test_every_look_up_answers_from_python():
    result = elbowroom.search(elbowroom.make_instance([[9, 8, 7], [2, 6, 3]], [[2] * 3] * 2, [4, 5]), workers=1)
    for text, said in {
        "who does job 2": "Job 2 is on R2",
        "how busy is R1": "R1 has 2 jobs: Job 1 and Job 3. That is worth 16, and takes 4 of 4 units (full)",
        "how long does job 1 take on R2": "On R2 it is worth 2 and takes 2 units",
        "what is the total": "is worth 22. It is proven",
        "is every job placed": "places all 3 jobs",
        "which agent has spare capacity": "R2 has 1 job and 2 of 5 units (3 spare)",
        "how many agents are there": "It uses 2 of 2 agents",
        "which agent earns the most": "16 on R1 and 6 on R2",
        "which job earns the most": "highest value is 9, for Job 1",
        "what is the largest job": "takes 6 units in all. The most is 2 units",
        "what is the bottleneck": "R1 is the bottleneck",
        "how much overrun can it take": "R1 is full",
        "drop job 1 or job 2?": "Job 2 is dropped",
    }.items():
        assert said in (ask(result, text).sentence or ""), text


def test_an_agents_opening_cost_is_looked_up():
    instance = elbowroom.make_instance([[9, 8], [2, 6]], [[2] * 2] * 2, [4, 4], opening_costs=[1.5, 30])
    assert "Opening R2 costs 30." in ask(elbowroom.search(instance, workers=1), "opening cost of R2").sentence


def test_the_route(client, tiny_run):
    def reply(text, **more):
        return client.get(f"/api/runs/{tiny_run}/ask", params={"q": text, **more}).json()

    sure = reply("why not job 1 on R2")
    reading = sure["readings"][0]
    assert sure["sure"] and reading["query"] == "budget=0&force.1=2"
    assert sure["sentence"] == client.get(f"/api/runs/{tiny_run}/explain?{reading['query']}").json()["sentence"]
    assert "Job 1 is on R2" in reply("who does job 1", on="force.1=2")["sentence"]
    for text in (
        "who does job 1",
        "drop job 1 or job 2",
        "a new job of 3 units",
        "bottleneck",
        "all jobs take 1% longer",
    ):
        found = reply(text)
        assert found["sure"] and found["sentence"] and client.get(found["readings"][0]["address"]).status_code == 200
    assert reply("R1 1")["sentence"] is None and "500 characters" in reply("a" * 501)["hint"]
    assert "<b>" not in client.get(f"/runs/{tiny_run}/ask", params={"q": "why not <b>Paris</b> on R1"}).text


def test_the_command_line(tmp_path):
    (tmp_path / "tiny.txt").write_bytes(TINY)
    printed = command("run", tmp_path / "tiny.txt", "--workers", "1", "--ask", "who does job 1")
    assert printed.stdout.startswith("Who has Job 1?\nIn the best plan, Job 1 is on R")
