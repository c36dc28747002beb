"""Draws: `sizes` (120 and 600 students, with all their reasons) and `peer` (beside the same steps by HiGHS alone)."""

import json
import statistics
import sys
import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np

import elbowroom
from benchmarks.classes import students
from benchmarks.common import ORLIB, report, timed
from benchmarks.highs_draw import HighsDraw
from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.drawing.reasons import Cause, Reasons
from elbowroom.analysis.inquiry import AnyInquiry, InquirySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.highs_model import own_thread_pool
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop

GOALS = ORLIB.with_name("goals")
PROJECTS = ORLIB.with_name("recipes") / "projects"
ORDERS = ("objective", "choices", "fair")
# So that a draw gets no head start over the peer from the run's lists or bounds.
TOO_SHORT = {"method": "fi2pop", "trials": 1, "generations": 1, "population": 2, "heap_size": 3, "seed": 1}
# The peer takes the quicker of the two on each problem.
HIGHS_SETTINGS: list[dict[str, bool | float | str]] = [
    {},
    {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False},
]


def short_run(instance: elbowroom.Instance) -> Result:
    return elbowroom.search(instance, **TOO_SHORT)  # type: ignore[arg-type]


def projects() -> elbowroom.Instance:
    with warnings.catch_warnings(action="ignore"):
        return elbowroom.load(PROJECTS)


def in_slices(inquiry: AnyInquiry, warm_start: WarmStart) -> AnyInquiry:
    """As a server advances it, so that a page can show its progress."""
    while not inquiry.done:
        inquiry, _ = InquirySlice(inquiry, warm_start)(Stop(3600))
    return inquiry


def draw(result: Result, query: Query) -> Draw:
    drawn = in_slices(Draw.of(result.instance, query), WarmStart.of(result, query))
    assert drawn.status == "proven"
    return drawn


def draw_with_reasons(result: Result, query: Query) -> Reasons:
    drawn = draw(result, query)
    plan = np.array(drawn.assignments, np.uint16)
    return in_slices(Reasons.of(result.instance, query, plan, drawn), WarmStart.of(result, query))


def sizes() -> None:
    for instance, most_seconds in ((projects(), 10), (students(120), 10), (students(600), 30)):
        result = short_run(instance)
        for order in ORDERS:
            query = Query.parse(f"budget=0&order={order},lottery&seed=1", instance, "answer")
            seconds, reasons = timed(lambda result=result, query=query: draw_with_reasons(result, query))
            causes = Counter(reason.cause for reason in reasons.reasons)
            assert not causes[Cause.UNKNOWN]
            what = f"{instance.name}, {order}: seconds for the draw and {causes.total()} reasons"
            report(what, seconds, at_most=most_seconds)


def peer_cases() -> Iterator[tuple[elbowroom.Instance, str]]:
    for name, case in json.loads((GOALS / "expected.json").read_text()).items():
        for query in case["answers"]:
            if "lottery" in query:
                yield elbowroom.load(GOALS / f"{name}.json"), query
    for order in ORDERS:
        yield projects(), f"budget=0&order={order},lottery&seed=1"
    yield students(300), "budget=0&order=objective,lottery&seed=1&priority=Mark"


def peer() -> None:
    ratios = []
    for instance, text in peer_cases():
        result = short_run(instance)
        query = Query.parse(text, instance, "answer")
        lottery = WarmStart.of(result, query).lottery
        assert lottery is not None
        ours, drawn = timed(lambda result=result, query=query: draw(result, query))
        times = []
        for settings in HIGHS_SETTINGS:
            with own_thread_pool():
                by_highs = HighsDraw(result.criteria(query), lottery, **settings)
                seconds, plan = timed(by_highs.draw)
            assert plan.tolist() == drawn.assignments
            times.append(seconds)
        print(f"{instance.name}, {query.get('order')}: ours {ours:.2f} s; HiGHS {min(times):.2f} s", flush=True)
        ratios.append(min(times) / ours)
    report("Times HiGHS, geometric mean", statistics.geometric_mean(ratios), at_least=5)


if __name__ == "__main__":
    if not GOALS.exists():
        sys.exit("Skipped: ../shared/goals is not beside the checkout.")
    compile_kernels()
    parts = {part.__name__: part for part in (sizes, peer)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
