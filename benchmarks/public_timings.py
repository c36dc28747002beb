"""Seconds for FI2Pop, complete heaps and answers, as JSON. It runs on any release: see `against_a_commit.py`."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import elbowroom

ORLIB = Path(__file__).resolve().parents[2] / "shared" / "orlib"
HEAPS = ("foi-objective", "foi-slack", "ioi-violation", "ioi-objective")
TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def complete_heaps(instances: list[elbowroom.Instance]) -> None:
    for instance in instances:
        assert all(map(elbowroom.search(instance, seed=1).complete, HEAPS))


def answers(questions: list[tuple[elbowroom.Result, str]]) -> None:
    for result, query in questions:
        assert elbowroom.answer(result, query).status in ("proven", "impossible")


def main() -> None:
    paper = elbowroom.load(ORLIB / "gap4.txt", problem=2, sense="max")
    small = [elbowroom.load(ORLIB / f"gap{file}.txt", sense="max") for file in range(1, 13, 2)]
    medium = [elbowroom.load(ORLIB / f"gap{kind}.txt", sense="min") for kind in "bc"]
    questions = []
    for case in json.loads((ORLIB / "answers.json").read_text()):
        instance = elbowroom.load(ORLIB / case["file"], problem=case["problem"], sense=case["sense"])
        result = elbowroom.search(instance, **TOO_SHORT)
        questions += [(result, question["query"]) for question in case["questions"]]
    complete_heaps(small[:1])
    measured = {
        "FI2Pop, the paper's run": seconds(lambda: elbowroom.search(paper, preset="paper", seed=1)),
        "Complete heaps, six of gap1 to gap12": seconds(lambda: complete_heaps(small)),
        "Complete heaps, b05100 and c05100": seconds(lambda: complete_heaps(medium)),
        f"{len(questions)} answers": seconds(lambda: answers(questions)),
    }
    print(json.dumps(measured))


if __name__ == "__main__":
    main()
