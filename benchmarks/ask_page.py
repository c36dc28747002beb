"""Questions on each recipe's case, each from opening its Ask page until nothing on it is still being worked out.

The peer is tuned HiGHS with all the searches that an answer took, one solve for each key of each. It gets every third
question, and only its solves are timed.
"""

import json
import random
import statistics
import warnings
from typing import Any
from unittest.mock import patch

import numpy as np

import elbowroom
from benchmarks.common import report, timed
from benchmarks.highs_questions import SETTINGS, solved_by_highs
from benchmarks.recipes import RECIPES, TOO_SHORT
from benchmarks.served_cases import ServedCase, chosen_cases, is_final, served
from elbowroom.analysis.session import QuerySession
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.result import Result
from elbowroom_app.asking import explain

ONE_IN = 3  # Of the questions goes to the peer
SECONDS_FOR_A_SOLVE = 2.0


def questions(name: str, instance: elbowroom.Instance, best: Plan, seed: int = 1) -> dict[str, str]:
    """What a planner might ask about that plan: queries, by a name for each."""
    chance = random.Random(seed)
    teams = teams_of(best)
    used = [(job, agent) for job, team in enumerate(teams, 1) for agent in team]
    allowed = (np.argwhere(instance.allowed.T) + 1).tolist()
    unused = [(job, agent) for job, agent in allowed if agent not in teams[job - 1]]
    busy = sorted({agent for _, agent in used})
    crowded = max(range(len(instance.agents)), key=lambda agent: instance.allowed[agent].sum())
    crowd = np.flatnonzero(instance.allowed[crowded])[:12] + 1
    all_but_a_few = chance.sample(busy, 2 * len(busy) // 3)

    changes = {
        "why not": "force.{}={}".format(*chance.choice(unused)),
        "why not, again": "force.{}={}".format(*chance.choice(unused)),
        "why": "forbid.{}={}".format(*chance.choice(used)),
        "an absence": f"close={chance.choice(busy)}",
        "two absences": "close={}&close={}".format(*chance.sample(busy, 2)),
        "less capacity": f"capacity.{chance.choice(busy)}=down50pct",
        "a job cancelled": f"drop={chance.choice(used)[0]}",
        "a new rule": "together={},{}".format(*sorted(chance.sample(range(1, len(teams) + 1), 2))),
        "too many absences": "&".join(f"close={agent}" for agent in all_but_a_few),
        "too little capacity": "capacities=down40pct",
        "too much for one": "&".join(f"force.{job}={crowded + 1}" for job in crowd),
    }
    asked = {what: f"budget=0&{change}" for what, change in changes.items()}
    asked["what it takes"] = f"better_than={best.objective}&order=violation"
    expected = json.loads((RECIPES / "expected.json").read_text()).get(name, {"answers": {}})
    return asked | {query: query for query in expected["answers"]}


def seconds_to_answer(case: ServedCase, query: str) -> tuple[float, bool]:
    """And whether the answer is proven."""
    seconds, page = timed(lambda: case.look_until(f"/ask?{query}", is_final))
    return seconds, "badge proven" in page or "badge impossible" in page


def highs_seconds(result: Result, query: str) -> float:
    """A solve that takes too long counts as ended."""
    searches = []
    search = QuerySession.search

    def noted(session: QuerySession, criteria: Criteria, *arguments: Any) -> Any:
        searches.append(criteria)
        return search(session, criteria, *arguments)

    with patch.object(QuerySession, "search", noted):
        explain(result, query)
    options = SETTINGS["tuned"] | {"time_limit": SECONDS_FOR_A_SOLVE}
    return sum(solved_by_highs(criteria, options).seconds for criteria in searches)


def main() -> None:
    medians = []
    print("| Case | Median, s | Slowest, s | Which | Not proven | The peer's questions, s | HiGHS, s |")
    for position, case in enumerate(served(chosen_cases())):
        result = elbowroom.search(case.instance, **TOO_SHORT)
        asked = questions(case.name, case.instance, elbowroom.answer(result, "budget=0&limit=1").plans[0])
        answered = {what: seconds_to_answer(case, query) for what, query in asked.items()}
        seconds = {what: own for what, (own, _) in answered.items()}
        unproven = len([what for what, (_, is_proven) in answered.items() if not is_proven])
        slowest = max(seconds, key=seconds.__getitem__)
        medians.append(statistics.median(seconds.values()))

        for_the_peer = list(asked)[position % ONE_IN :: ONE_IN]
        ours = sum(seconds[what] for what in for_the_peer)
        theirs = sum(highs_seconds(result, asked[what]) for what in for_the_peer)
        figures = f"{medians[-1]:.2f} | {seconds[slowest]:.1f} | {slowest} | {unproven} | {ours:.1f} | {theirs:.1f}"
        print(f"| {case.name} | {figures} |", flush=True)
    report("Seconds for the median question, at worst", max(medians), at_most=1)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()
