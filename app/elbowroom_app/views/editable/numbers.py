"""Sets of jobs, agents, periods or limits as an address has them: "1-4,9". All count from 1."""

from collections.abc import Iterable

from elbowroom.model.errors import InputError, quoted
from elbowroom.query.terms.syntax import whole_number


def as_text(numbers: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def from_text(text: str, noun: str, most: int) -> list[int]:
    numbers: dict[int, None] = {}
    for run in dict.fromkeys(text.split(",")):
        first, dash, last = run.partition("-")
        start = whole_number(first, f"The {noun}", 1, most)
        stop = whole_number(last, f"The {noun}", start, most) if dash else start
        if start in numbers and dash:
            raise InputError(f"{quoted(text)} has a {noun} twice.")
        numbers |= dict.fromkeys(range(start, stop + 1))
    return list(numbers)
