"""How many typed questions are understood, and how fast.

python -m benchmarks.typed_questions SET...   scores sets; -v lists the misses
python -m benchmarks.typed_questions          times the reader

A set is a file of benchmarks/questions/, or ../shared/questions.json.
"""

import json
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

import elbowroom
from benchmarks.question_problems import problem
from benchmarks.question_terms import effect_of
from elbowroom.model.columns import Column, ColumnCell
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom_app.asking import ask
from elbowroom_app.language.typed.names import index_of
from elbowroom_app.language.typed.reader import Reading, Understanding, understand

Case = dict[str, Any]

SHARED_PROBLEM = "solar"  # The shared set does not name it.
TIMED = [
    "why not Stone Mill 17 on Depot 3",
    "what if depot 2 loses 5% and stone mil 40 is cancelled",
    "how do we get to 53k without giving depot 1 more hours, moving at most 3 jobs",
    "who does the stone thing at the rivr",
    "every job takes 10% longer",
    "close depot 1 or close depot 2, which is better",
    "what if we lose Kind 5 5",
    "Finance wants no less than 55,800, and Stone Mill 3 has to stay with Depot 4. What does that take?",
]


class Verdict(StrEnum):
    RIGHT = "right at once"
    FIRST = "offered first"
    OFFERED = "offered second or third"
    MISSED = "missed"
    WRONG = "sure and wrong"
    DECLINED = "rightly declined"
    UNLABELLED = "offered, with no label to compare"


@cache
def searched(name: str) -> elbowroom.Result:
    return elbowroom.search(problem(name), method="bound", heap_size=1, workers=1)


def solved(name: str) -> tuple[elbowroom.Instance, Plan | None]:
    result = searched(name)
    return result.instance, result.anchor_plan


def is_right(reading: Reading, case: Case, instance: elbowroom.Instance) -> bool:
    def effect(query: Any) -> dict[str, Any]:
        return effect_of(Query.parse(query, instance, "answer"), instance)

    if reading.page == "look":
        return any(set(reading.pairs) == set(parse_qsl(look)) for look in case.get("looks", []))
    if reading.page == "edit":
        return reading.pairs[0][0].startswith(f"add_{case.get('new')}.")
    if reading.page == "compare":
        options = [effect(query) for _, query in reading.pairs]
        return "compare" in case and all(effect(query) in options for query in case["compare"])
    return effect(reading.pairs) in map(effect, case.get("queries", []))


def verdict(case: Case, instance: elbowroom.Instance, best: Plan | None) -> tuple[Verdict, Understanding]:
    try:
        understood = understand(case["text"], instance, best)
    except elbowroom.InputError as error:
        understood = Understanding([], remark=str(error))
    if case.get("decline"):
        return Verdict.WRONG if understood.is_sure else Verdict.DECLINED, understood
    are_right = [is_right(reading, case, instance) for reading in understood.readings]
    if understood.is_sure:
        return Verdict.RIGHT if are_right[0] else Verdict.WRONG, understood
    if not any(are_right):
        return Verdict.MISSED, understood
    return Verdict.FIRST if are_right[0] else Verdict.OFFERED, understood


def shared_verdict(case: Case) -> tuple[Verdict, Understanding]:
    """A case of the shared set has a `query`, words that the answer `says`, or only asks for some `offer`."""
    result = searched(SHARED_PROBLEM)
    queries = [case["query"]] if "query" in case else []
    outcome, understood = verdict({**case, "queries": queries}, result.instance, result.anchor_plan)
    if "offer" in case:
        return Verdict.UNLABELLED if understood.readings else Verdict.MISSED, understood
    if "says" not in case:
        return outcome, understood
    if not understood.is_sure:
        has_a_look_up = any(reading.page == "look" for reading in understood.readings)
        return Verdict.OFFERED if has_a_look_up else Verdict.MISSED, understood
    answer = (ask(result, case["text"]).sentence or "").casefold()
    is_said = all(words.casefold() in answer for words in case["says"])
    return Verdict.RIGHT if is_said else Verdict.WRONG, understood


def score(path: str, lists_misses: bool) -> None:
    cases = json.loads(Path(path).read_text())
    counts = Counter[Verdict]()
    for case in cases:
        outcome, understood = verdict(case, *solved(case["problem"])) if "problem" in case else shared_verdict(case)
        counts[outcome] += 1
        if lists_misses and outcome in (Verdict.MISSED, Verdict.WRONG):
            print(outcome, case, [reading.pairs for reading in understood.readings], sep=" | ")
    answerable = sum(not case.get("decline") for case in cases) - counts[Verdict.UNLABELLED]
    among_three = counts[Verdict.RIGHT] + counts[Verdict.FIRST] + counts[Verdict.OFFERED]
    print(f"{Path(path).name}: " + ", ".join(f"{counts[each]} {each}" for each in Verdict if counts[each]))
    print(f"  sure and wrong: {counts[Verdict.WRONG] / len(cases):.1%} of {len(cases)} (target: at most 1%)")
    print(f"  among the three: {among_three / answerable:.1%} of {answerable} (target: at least 85%)")
    print(f"  right at once: {counts[Verdict.RIGHT] / answerable:.1%}")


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
    paths = [argument for argument in sys.argv[1:] if argument != "-v"]
    for each in paths:
        score(each, "-v" in sys.argv)
    if not paths:
        time_reading()
