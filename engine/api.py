"""The functions behind `import elbowroom`."""

import warnings
from collections.abc import Callable
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

from .errors import InputError
from .execution import Stop, Threads
from .formats import MOST_BYTES, Reading, read
from .instance import Instance
from .kernels import compile_kernels
from .query import Query, QueryText
from .questions.findings import Answer, Briefing
from .questions.inquiry import Inquiry
from .result import Result
from .settings import Settings


def load(path: str | PathLike[str], *, problem: int | None = None, **options: str | None) -> Instance:
    """Read a problem from a file. `problem` counts from 1; `options` are the upload options, such as `sense`."""
    reading = read_file(Path(path), options)
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return pick_problem(reading, problem)


def search(instance: Instance, *, workers: int | None = None, **settings: Any) -> Result:
    """Fill the four heaps. `settings` are the run settings, such as `seed`; `workers` defaults to every core."""
    return run_here(Result.empty(instance, Settings.resolve(settings, instance)), workers)


def answer(result: Result, query: QueryText) -> Answer:
    """The best matches for a query among all possible plans, by a search that starts from the result's."""
    parsed = Query.parse(query, result.instance, "answer")
    briefing = Briefing.of(result, parsed)
    compile_kernels("bound")
    return Inquiry("plain", parsed, briefing)(Stop(parsed.time_limit)).main.answer


def read_file(path: Path, options: dict[str, str | None]) -> Reading:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read(content, path.name, {name: value for name, value in options.items() if value is not None})


def pick_problem(reading: Reading, problem: int | None) -> Instance:
    count = len(reading.instances)
    if problem is not None and not 1 <= problem <= count:
        raise InputError(f"problem must be from 1 to {count}, the number of problems in the file, not {problem}.")
    return reading.instances[(problem or 1) - 1]


def run_here(
    start: Result,
    workers: int | None,
    on_news: Callable[[Any, bool], None] = lambda run, merged: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Result:
    from .run import Run  # numba is slow to import, and loading a file does not need it.

    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    compile_kernels(start.settings.method)
    with closing(Threads(workers)) as threads:
        return Run(start, threads).finish(on_news, cancelled)
