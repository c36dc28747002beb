"""The manual names all that exists, and its examples work."""

import re
from pathlib import Path

import pytest

import elbowroom
from elbowroom.formats import read
from elbowroom.formats.options import UPLOAD_OPTIONS
from elbowroom.settings import Settings
from elbowroom_app import api
from elbowroom_app.config import Config
from elbowroom_app.questions.grammar import read_question
from tests.support import random_instance

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_everything_is_documented():
    routes = [*api.shared.routes, *api.owners.routes]
    expected = {
        "api": [f"`{name}`" for name in Settings.model_fields]
        + [f"`{min(route.methods)} {re.sub('{[a-z_]+}', '{id}', route.path)}" for route in routes],
        "files": [f"`{name}`" for name in UPLOAD_OPTIONS],
        "python": [f"`{name}" for name in elbowroom.__all__],
        "team": [f"`--{name.replace('_', '-')}`" for name in Config.model_fields if name != "token"],
    }
    assert not [(name, text) for name, texts in expected.items() for text in texts if text not in page(name)]


def test_the_examples_work():
    exec(blocks("python", "python")[0], {})
    assert read(blocks("files", "json")[0].encode(), "example", {}).instances[0].jobs == ("Roof", "Windows")
    questions = re.findall(r"^\| `([A-Z][a-z]+ .*?)` \|", page("guide"), re.MULTILINE)
    instance = random_instance(5, 30)
    best = elbowroom.plan.evaluate(instance, [job % 5 for job in range(30)]).plan(0, instance)
    assert len(questions) > 5 and all(read_question(text, instance, best) for text in questions)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text()):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
