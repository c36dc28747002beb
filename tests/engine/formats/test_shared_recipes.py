"""Planners' own files under their recipes, against answers that were worked out elsewhere."""

import json
from urllib.parse import parse_qsl, urlencode

import pytest

import elbowroom
from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from tests.support import shared_file

CASES = ["projects", "resourcing", "electives", "reviews", "shifts", "loading", "visits", "teams"]


def settled_by_the_objective(answers):
    """An order that starts with the objective has the best objective, whatever breaks its ties."""
    settled = {}
    for query, figures in answers.items():
        terms = dict(parse_qsl(query))
        if terms.pop("order", "objective").split(",")[0] == "objective":
            settled[urlencode(terms)] = figures and figures["objective"]
    return settled


@pytest.mark.parametrize("name", CASES)
def test_each_is_sure(name):
    folder = shared_file(f"recipes/{name}/recipe.json").parent
    upload = bundled([File(path.name, path.read_bytes()) for path in sorted(folder.iterdir())])
    assert read(upload.content, upload.name, {}).report.doubts == []


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", CASES)
def test_counts_and_proven_figures(name):
    expected = json.loads(shared_file("recipes/expected.json").read_text())[name]
    instance = elbowroom.load([shared_file(f"recipes/{name}/{file}") for file in [*expected["files"], "recipe.json"]])
    assert (len(instance.jobs), len(instance.agents)) == (expected["jobs"], expected["agents"])

    result = Result.empty(instance, Settings.resolve({"heap_size": 1}, instance))
    for query, objective in settled_by_the_objective(expected["answers"]).items():
        answer = elbowroom.answer(result, f"{query}&limit=1&time_limit=60")
        if objective is None:
            assert answer.status == "impossible"
        else:
            assert (answer.status, answer.plans[0].objective) == ("proven", objective)
