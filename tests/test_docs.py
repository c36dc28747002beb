"""The manual names all that exists, and its examples work."""

import inspect
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import elbowroom
from elbowroom.formats.options import UPLOAD_OPTIONS
from elbowroom.model.evaluation import evaluate, sum_over_places
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders.key import PairScores, PairSumKey
from elbowroom.query.orders.order import Order
from elbowroom.query.settings import Settings
from elbowroom.query.terms.syntax import Whole
from elbowroom.query.terms.term import Choice, RowCondition
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WorkLimit
from elbowroom_app import asking, sharing
from elbowroom_app.assistant.owner import TOOLS
from elbowroom_app.language.typed.reader import understand
from elbowroom_app.language.words import Words
from elbowroom_app.services.config import Config
from elbowroom_app.web import api, deliberation_api
from tests.support import random_instance

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_everything_is_documented():
    routes = [route for each in (api, deliberation_api) for route in (*each.shared.routes, *each.owners.routes)]
    expected = {
        "api": [f"`{name}`" for name in Settings.model_fields]
        + [f"`{min(route.methods)} {re.sub('{[a-z_]+}', '{id}', route.path)}" for route in routes],
        "files": [f"`{name}`" for name in UPLOAD_OPTIONS],
        "python": [f"`{name}" for module in (elbowroom, asking, sharing) for name in module.__all__],
        "assistants": [f"`{name}`" for name in TOOLS],
        "team": [f"`--{name.replace('_', '-')}`" for name in Config.model_fields if name != "token"],
    }
    assert not [(name, text) for name, texts in expected.items() for text in texts if text not in page(name)]


def test_search_and_load_name_and_document_every_keyword():
    for function, names in ((elbowroom.search, Settings.model_fields), (elbowroom.load, UPLOAD_OPTIONS)):
        keywords = set(inspect.signature(function).parameters) - {"unknown"}
        assert keywords - {"instance", "workers", "path", "problem"} == set(names)
        assert keywords == set(re.findall(r"^ +([a-z_]+): ", function.__doc__, re.MULTILINE))


def test_the_architecture_names_files_that_exist():
    files = re.findall(r"`([\w/]+(?:\.py|/))`", page("architecture"))
    engine, app = ROOT / "engine/elbowroom", ROOT / "app/elbowroom_app"
    folders = (ROOT, engine, engine / "solvers", app, app / "language/typed")
    assert len(files) > 30
    assert [file for file in files if not any((folder / file).exists() for folder in folders)] == []


def test_the_architectures_term_and_key_work():
    defined = {"np": np, "dataclass": dataclass, "sum_over_places": sum_over_places}
    defined |= {each.__name__: each for each in (RowCondition, Choice, Whole, PairSumKey, PairScores)}
    for block in blocks("architecture", "python"):
        exec(block, defined)
    instance = elbowroom.make_instance([[1, 1], [5, 5]], [[2, 3], [4, 1]], [9, 9], current=["R1", "R1"])
    criteria = Criteria.of(Query((defined["AtHome"]((), "1"),)), instance)
    task = Task(replace(criteria, order=Order.of(instance, defined["Hours"]())), 10)
    pool = SolutionPool(task)
    LinearSolver().advance(pool, WorkLimit(Stop(600)), Hints())
    assert pool.new_plans().assignments.tolist() == [[0, 1], [0, 0], [1, 0]]
    hours = defined["Hours"]()
    assert hours.standing(Words(instance), None, hours.in_units(criteria, -3)) == "takes 3 units in all"


def test_the_examples_work():
    exec(blocks("goals", "python")[0], {})
    questions = re.findall(r"^\| `([A-Z][a-z]+ .*?)` \|", page("guide"), re.MULTILINE)
    instance = random_instance(5, 30, measures={"CO2": {"unit": "kg", "sizes": [60] * 30}})
    best = evaluate(instance, [job % 5 for job in range(30)]).plan(0, instance)
    assert len(questions) > 5 and all(understand(text, instance, best).is_sure for text in questions)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
