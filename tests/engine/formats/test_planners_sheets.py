"""Sheets as planners keep them give the known problem, or a question, and never another problem."""

import json
import warnings

import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.report import OpenQuestions
from elbowroom.formats.templates import TEMPLATES
from elbowroom.formats.writing import stacked, write_csv, write_xlsx
from tests.engine.formats.files import as_csv, instance_in, reading
from tests.engine.formats.generated import TRAPS, all_of, generated, generated_form
from tests.support import SHARED, shared_file

EXPECTED = SHARED / "sheets" / "expected.json"
CASES = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {"expected.json": {"files": ["expected.json"]}}


def figures(instance):
    best = elbowroom.search(instance, method="bound", heap_size=1, workers=1).best
    return len(instance.agents), len(instance.jobs), best and best.objective


def load(case, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = elbowroom.load([shared_file(f"sheets/{name}") for name in case["files"]], **options)
    return instance, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("name", CASES)
def test_the_shared_sheets(name):
    case = CASES[name]
    shared_file("sheets/expected.json")
    if "message_contains" in case:
        with pytest.raises(InputError, match=f"(?i){case['message_contains']}"):
            load(case)
        return
    expected = case["agents"], case["jobs"], case["objective"]
    assert figures(load(case, **case["options"])[0]) == expected
    if case["options"].keys() <= {"max_agents"}:  # Nothing in a file could hint at that rule.
        return
    try:
        instance, warned = load(case)
    except OpenQuestions as asked:
        assert case["options"].keys() & {question.option for question in asked.questions}
    else:
        assert figures(instance) == expected or any(f"{option}=" in warned for option in case["options"])


def as_upload(sheets):
    """Several sheets as several files. One alone has its name as a title."""
    titled = {name: [[name], *rows] if len(sheets) == 1 and name != "Plan" else rows for name, rows in sheets.items()}
    return bundled([File(f"{name}.csv", as_csv(rows).encode()) for name, rows in titled.items()]).content


def sure_reading(sheet):
    """`None` if it is not sure, as a question is not."""
    try:
        found = reading(as_upload(sheet.sheets), **sheet.options)
    except OpenQuestions:
        return None
    return found if found.report.sure else None


def test_a_generated_sheet_gives_the_known_problem_or_is_not_sure_and_its_mapping_reads_next_weeks():
    layouts = []
    for seed in range(240):
        sheet = generated(seed)
        if found := sure_reading(sheet):
            assert all_of(found.instances[0]) == sheet.known, seed
            longer = generated(seed, more_jobs=2)
            next_weeks = reading(as_upload(longer.sheets), mapping=json.dumps(found.report.mapping))
            assert all_of(next_weeks.instances[0]) == longer.known and next_weeks.report.sure, seed
            layouts.append(sheet.layout)
    # A fifth of them use a word that the reader cannot know, and nearly half have a column that might matter.
    assert len(set(layouts)) == 5 and len(layouts) >= 85


@pytest.mark.parametrize("trap", TRAPS)
def test_a_sheet_with_a_trap_gives_the_known_problem_or_is_not_sure(trap):
    for seed in range(30):
        sheet = generated(seed, trap=trap)
        if found := sure_reading(sheet):
            assert all_of(found.instances[0]) == sheet.known, seed


def test_a_generated_form_gives_the_known_problem_or_is_not_sure():
    layouts = []
    for seed in range(40):
        form = generated_form(seed)
        if found := sure_reading(form):
            assert all_of(found.instances[0]) == form.known, seed
            layouts.append(form.layout)
    assert len(set(layouts)) == 3 and len(layouts) >= 30


# The weeks go through the set-up steps, as in tests/browser/test_tutorials.py.
@pytest.mark.parametrize("name", [name for name in TEMPLATES if name != "weeks"])
def test_a_template_is_sure(name):
    for content in (write_xlsx(TEMPLATES[name]), write_csv(stacked(TEMPLATES[name]))):
        assert reading(content).report.doubts == []


def test_the_templates_for_wishes_and_rules():
    for save in (write_xlsx, lambda sheets: write_csv(stacked(sheets))):
        wishes, rules = (instance_in(save(TEMPLATES[name])) for name in ("wishes", "rules"))
        assert (wishes.nouns.job, wishes.nouns.agent, len(wishes.extra_limits)) == ("student", "topic", 4)
        assert figures(wishes) == (4, 10, 13)
        assert [rule.kind for rule in rules.rules] == ["fixed", "apart"] and rules.takes_several
        assert len(rules.extra_limits) == 6 and rules.current and figures(rules)[2] is not None
