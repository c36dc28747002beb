"""What the benchmarks share."""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import elbowroom

ORLIB = Path(__file__).resolve().parents[2] / "shared" / "orlib"
PROBLEMS = ORLIB.with_name("problems")
Outcome = TypeVar("Outcome")


def orlib_path(file: str) -> Path:
    if not ORLIB.exists():
        print("Skipped: ../shared/orlib is not beside the checkout.")
        sys.exit(0)
    return next(path for path in (ORLIB / file, ORLIB / "large" / file) if path.exists())


def orlib(file: str, problem: int = 1, sense: str = "max") -> elbowroom.Instance:
    return elbowroom.load(orlib_path(file), problem=problem, sense=sense)


def problem(name: str) -> elbowroom.Instance:
    """One of those with planners' numbers and rules."""
    path = next(path for folder in ("", "public") if (path := PROBLEMS / folder / f"{name}.json").exists())
    with warnings.catch_warnings(action="ignore"):
        return elbowroom.load(path)


def timed(work: Callable[[], Outcome]) -> tuple[float, Outcome]:
    began = time.perf_counter()
    outcome = work()
    return time.perf_counter() - began, outcome


def report(what: str, measured: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    met = measured >= at_least if at_least is not None else measured <= (at_most or 0)
    target = f"at least {at_least:g}" if at_least is not None else f"at most {at_most:g}"
    print(f"{what}: {measured:,.4g} (target {target}: {'met' if met else 'MISSED'})", flush=True)
