"""Lists of goals on the shared problems, against answers that were worked out elsewhere."""

import json
from collections import Counter
from functools import cache

import pytest

import elbowroom
from elbowroom.model.plan import teams_of
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from tests.support import SHARED, shared_file


def cases_in(folder):
    """Without the draws, and without the objective alone, which have tests of their own."""
    path = SHARED / folder / "expected.json"
    if not path.exists():
        return [(folder, "", "")]
    cases = []
    for name, case in json.loads(path.read_text()).items():
        for query in case.get("answers", {}):
            has_goals = "order=" in query and not query.endswith("order=objective")
            if (has_goals or "at_most." in query or "at_least." in query) and "lottery" not in query:
                cases.append((folder, name, query))
    return cases


@cache
def blank_run(folder, name, files):
    if folder == "recipes":
        instance = elbowroom.load([shared_file(f"recipes/{name}/{file}") for file in [*files, "recipe.json"]])
    else:
        instance = elbowroom.load(shared_file(f"{folder}/{name}.json"))
    return Result.empty(instance, Settings.resolve({"heap_size": 1}, instance))


def figures_of(plan, instance):
    """Under the names that the expected answers use."""
    values = [
        instance.scaled_values[agent - 1, job] / 10**instance.value_decimals
        for job, team in enumerate(teams_of(plan))
        for agent in team
    ]
    totals = {f"totals.{measure}": total for measure, total in plan.totals.items()}
    return {"objective": plan.objective, "unplaced": plan.unplaced, "counts": Counter(values), **totals}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("folder", "name", "query"), [*cases_in("goals"), *cases_in("recipes")])
def test_the_first_plan_is_proven_and_has_the_right_figures(folder, name, query):
    case = json.loads(shared_file(f"{folder}/expected.json").read_text())[name]
    result = blank_run(folder, name, tuple(case.get("files", ())))
    answer = elbowroom.answer(result, f"{query}&limit=1&time_limit=60")

    expected = case["answers"][query]
    if expected is None:
        assert answer.status == "impossible"
        return
    if "counts" in expected:
        expected["counts"] = Counter({float(value): count for value, count in expected["counts"].items()})
    assert answer.status == "proven"
    figures = figures_of(answer.plans[0], result.instance)
    assert {figure: figures[figure] for figure in expected} == expected
