"""How many typed questions are understood, and how fast.

python -m benchmarks.typed_questions PROBLEM.json QUESTIONS.json [JOB AGENT VALUE]   scores a set; nouns may follow
python -m benchmarks.typed_questions                                                 times the reader
"""

import json
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import elbowroom
from elbowroom.model.columns import Column, ColumnCell
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Nouns
from elbowroom.query.language import Query
from elbowroom_app.asking import ask
from elbowroom_app.language.typed.names import index_of
from elbowroom_app.language.typed.reader import understand

TIMED = [
    "why not Stone Mill 17 on Depot 3",
    "what if depot 2 loses 5% and stone mil 40 is cancelled",
    "how do we get to 53k without giving depot 1 more hours, moving at most 3 jobs",
    "who does the stone thing at the rivr",
    "every job takes 10% longer",
    "close depot 1 or close depot 2, which is better",
    "what if we lose Kind 5 5",
]


def verdict(result: elbowroom.Result, case: dict[str, Any]) -> tuple[str, Any]:
    """ "right" at once, "offered" among the three, "missed", or sure and "wrong"; and the reply."""

    @cache
    def answer(text: str) -> tuple[Any, ...]:
        found = elbowroom.answer(
            result, Query.parse(text, result.instance, "answer").changed(result.instance, {"limit": 1}).pairs()
        )
        return found.status, *((plan.objective, plan.violation, plan.net) for plan in found.plans)

    reply = ask(result, case["text"])
    if "decline" in case:
        return "wrong" if reply.sure else "declined", reply
    if "offer" in case:
        return "had an offer" if reply.readings else "had no offer", reply
    if "says" in case:
        if reply.sentence:
            return "right" if all(word.lower() in reply.sentence.lower() for word in case["says"]) else "wrong", reply
        return "offered" if any(each.query is None for each in reply.readings) else "missed", reply

    def means_the_label(text: str) -> bool:
        as_read, label = (Query.parse(each, result.instance, "answer") for each in (text, case["query"]))
        return as_read == label or answer(text) == answer(case["query"])

    same = [each.query is not None and means_the_label(each.query) for each in reply.readings]
    if reply.sure:
        return "right" if same[0] else "wrong", reply
    return "offered" if any(same) else "missed", reply


def score(problem: str, questions: str, *nouns: str) -> None:
    instance = elbowroom.load(problem)
    instance = replace(instance, nouns=Nouns(*nouns)) if nouns else instance
    result, counts = elbowroom.search(instance, method="bound", heap_size=20, workers=1), Counter[str]()
    for case in json.loads(Path(questions).read_text()):
        outcome, reply = verdict(result, case)
        counts[outcome] += 1
        if outcome not in ("right", "declined", "had an offer"):
            readings = [each.query or each.question for each in reply.readings]
            print(
                outcome, case["text"], str(case.get("query") or case.get("says"))[:70], str(readings)[:150], sep=" | "
            )
    print(dict(counts))


def column(number: int, jobs: int) -> Column:
    """In turn: kinds, a few notes, e-mail addresses, amounts and comments."""
    cells: list[Callable[[int], ColumnCell]] = [
        lambda job: f"Kind {number} {job % 400}",
        lambda job: f"{'abcdefghij'[job % 10]}{'xyz'[job % 3]}ware",
        lambda job: f"person{job}.{number}@example.org",
        lambda job: Decimal(job * 7 % 1_500),
        lambda job: f"Call the depot before visit {job}",
    ]
    return Column(f"Field {number}", tuple(map(cells[number % len(cells)], range(jobs))))


def time_reading() -> None:
    words = ["Stone Mill", "River Farm", "High School", "Old Market", "North Clinic"]
    for agents, jobs, columns in ((80, 1_600, 0), (50, 20_000, 0), (50, 20_000, 50), (1_000, 1_000, 0)):
        instance = elbowroom.make_instance(
            np.full((agents, jobs), 30),
            np.full((agents, jobs), 2),
            [4 * jobs // agents] * agents,
            agents=[f"Depot {number + 1}" for number in range(agents)],
            jobs=[f"{words[number % 5]} {number // 5 + 1}" for number in range(jobs)],
        )
        instance = replace(instance, job_columns=tuple(column(number, jobs) for number in range(columns)))
        best, seconds = evaluate(instance, [job % agents for job in range(jobs)]).plan(0, instance), []
        index_of.cache_clear()
        for text in TIMED:
            began = time.perf_counter()
            understand(text, instance, best)
            seconds.append(1000 * (time.perf_counter() - began))
        later = f"median {statistics.median(seconds[1:]):.0f} ms, slowest {max(seconds[1:]):.0f} ms"
        print(f"{agents:,} by {jobs:,}, {columns} columns: the first question {seconds[0]:.0f} ms; later ones {later}")


if __name__ == "__main__":
    score(*sys.argv[1:]) if sys.argv[1:] else time_reading()
