"""What matters, on each recipe's case: from opening the tab to its first rows, and to all that it works out.

The peer is tuned HiGHS with one solve for each row of a ranking, each point of the curve and each pair of the jobs map.
That would take minutes, so it solves a sample of each, and its times are scaled up.
"""

import random
import time
import warnings
from typing import Any, NamedTuple

import numpy as np

import elbowroom
from benchmarks.common import report
from benchmarks.highs_questions import SETTINGS, solved_by_highs
from benchmarks.recipes import TOO_SHORT
from benchmarks.served_cases import ServedCase, chosen_cases, is_final, served
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.rankings import RankingsStudy
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.analysis.sensitivity.trade_off import TradeOffStudy
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.scheduling.warm_up import compile_kernels
from elbowroom.solvers.stop import Stop

SAMPLE = 4
SECONDS_FOR_A_SOLVE = 2.0


class Filled(NamedTuple):
    """Seconds from opening the tab."""

    first_rows: float
    everything: float
    whole_map: float  # The page behind the closest calls, which the tab does not wait for


def seconds_to_fill(case: ServedCase) -> Filled:
    began = time.perf_counter()
    page = case.look_until("/rankings", lambda page: 'class="ranked"' in page or is_final(page))
    first_rows = time.perf_counter() - began
    if not is_final(page):
        case.look_until("/rankings", is_final)
    everything = time.perf_counter() - began
    case.look_until("/jobs", is_final)
    return Filled(first_rows, everything, time.perf_counter() - began)


def highs_seconds(instance: elbowroom.Instance) -> float:
    """A solve that takes too long counts as ended."""
    result = elbowroom.search(instance, **TOO_SHORT)
    session = QuerySession(WarmStart.of(result, Query()), Stop(600))
    best = session.best(seconds=60)
    samples = [sampled_searches(kind.of(result), session, best) for kind in (RankingsStudy, TradeOffStudy)]
    samples.append(sampled_pairs(result))
    options = SETTINGS["tuned"] | {"time_limit": SECONDS_FOR_A_SOLVE}
    return sum(scale * solved_by_highs(search, options).seconds for searches, scale in samples for search in searches)


def sampled_searches(study: Study[Any], session: QuerySession, best: QueryResult) -> tuple[list[Criteria], float]:
    """Those behind some of the study's work, and how many times as much work there is."""
    instance = session.instance
    searches = []

    def ask(parameters: dict[str, Any]) -> QueryResult:
        query = session.vary(study.query_for(parameters, instance), {})
        found = session.ask(query, session.share_of(SECONDS_FOR_A_SOLVE, most=1))
        searches.append(found.criteria)
        return found

    study.best = int(best.batch.gain[0])
    study.plan_work(instance, best, session.stop)
    all_work = list(study.todo)
    sample = random.Random(1).sample(all_work, min(SAMPLE, len(all_work)))
    for work in sample:
        study.do(work, instance, ask)
    return searches, len(all_work) / len(sample)


def sampled_pairs(result: Result) -> tuple[list[Criteria], float]:
    pairs = (np.argwhere(result.instance.allowed) + 1).tolist()
    sample = random.Random(1).sample(pairs, SAMPLE)
    queries = [Query.parse(f"budget=0&force.{job}={agent}", result.instance, "answer") for agent, job in sample]
    return [result.criteria(query) for query in queries], len(pairs) / SAMPLE


def inexact_pairs(case: ServedCase) -> int:
    """Over all pages of the jobs map."""
    count = 0
    offset = 0
    while offset < len(case.instance.jobs):
        table = case.page(f"/jobs?offset={offset}").partition('<table class="map">')[2]
        count += table.count('<td class="bound">')
        offset += table.count('scope="row"')
    return count


def unproven(case: ServedCase) -> int:
    """Among the rankings' rows and the curve's points."""
    page = case.page("/rankings")
    return page.count(">best found<") + page.count(">not found<")


def main() -> None:
    compile_kernels()
    times = []
    print("| Case | First rows, s | All, s | With the map, s | Rows not proven | Pairs not exact | HiGHS, s |")
    for case in served(chosen_cases()):
        filled = seconds_to_fill(case)
        times.append(filled)
        seconds = " | ".join(f"{each:.1f}" for each in filled)
        doubts = f"{unproven(case)} | {inexact_pairs(case)}"
        print(f"| {case.name} | {seconds} | {doubts} | {highs_seconds(case.instance):.0f} |", flush=True)
    report("Seconds to the first rows, at worst", max(filled.first_rows for filled in times), at_most=2)
    report("Seconds to all of the tab, at worst", max(filled.everything for filled in times), at_most=15)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
