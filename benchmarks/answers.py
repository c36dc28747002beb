"""The questions of answers.json beside HiGHS alone, a question on d20200, and the pages at 80 agents by 1,600 jobs."""

import json
import statistics
import tempfile

import elbowroom
from benchmarks.common import orlib, orlib_path, report, timed
from benchmarks.highs_questions import Timings
from tests.support import Server, finished_run

TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}


def published() -> None:
    """We prove ten plans for each question, and HiGHS one. Neither is helped by stored plans."""
    timings = Timings()
    for case in json.loads(orlib_path("answers.json").read_text()):
        result = elbowroom.search(orlib(case["file"], case["problem"], case["sense"]), **TOO_SHORT)
        elbowroom.answer(result, "budget=0&limit=1")
        for question in case["questions"]:
            timings.ask(result, question["query"])
    print(timings)
    report("Median seconds", statistics.median(timings.ours), at_most=0.2)
    report("Times HiGHS, in total", timings.highs_seconds / sum(timings.ours), at_least=3)


def hard() -> None:
    result = elbowroom.search(orlib("gapd.txt", 6, "min"), seed=1, time_limit=10)
    print(f"d20200 after a run of 10 s: best {result.best.objective}")
    target = result.best.objective - 50
    for query in (
        "budget=0&force.25=1",
        "budget=0&capacity.2=380",
        "budget=0&slack=2",
        f"better_than={target}&order=violation",
    ):
        seconds, answer = timed(lambda query=query: elbowroom.answer(result, query))
        plan = answer.plans[0]
        print(
            f"  {query}: {answer.status} in {seconds:.1f} s, {plan.objective} "
            f"and {plan.violation} over, bound {answer.bound}"
        )


def large_pages() -> None:
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        content = orlib_path("e801600.txt").read_bytes()
        run_id = finished_run(server.client, content, options={"sense": "min"}, time_limit=20)
        plans = [plan["id"] for plan in server.client.get(f"/api/runs/{run_id}/plans?budget=0&limit=2").json()["plans"]]
        pages = ["", "/explore", "/explore?slack.1=1", "/ask?budget=0&force.1=2", "/jobs", "/search", "/options"]
        for page in [*pages, f"/plans/{plans[1]}", f"/compare?plan={plans[0]}&plan={plans[1]}"]:
            loads = [
                timed(lambda page=page: server.client.get(f"/runs/{run_id}{page}").raise_for_status()) for _ in range(3)
            ]
            print(
                f"  80 by 1,600, {page[:24] or '/'}: at most {max(load[0] for load in loads):.2f} "
                f"s, {len(loads[-1][1].content) // 1000} kB"
            )


if __name__ == "__main__":
    published()
    hard()
    large_pages()
