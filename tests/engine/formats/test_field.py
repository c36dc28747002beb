"""Files in the shapes that people publish: none is sure and wrong, and every doubt can be settled."""

import json
from functools import cache

import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.formats.files import read_files
from elbowroom.formats.options import Options
from tests.engine.formats.generated import all_of
from tests.support import SHARED, shared_file

FORMS = (
    *("email-only", "ranking-in-one-cell", "ranking-grid", "slip-in-a-choice", "second-answer", "partner-free-text"),
    *("places-typed-for-some", "id-list-in-a-cell", "poll-count-row"),
)
SLIPS = (
    "penalties-maximised",
    "group-named-like-blank",
    "capacity-option-colon",
    "agent-like-a-total",
    "one-per-job-in-cost",
)
SMALL_THINGS = (
    *("rows-without-names", "comment-line", "merged-prose", "merged-axis-labels", "bare-capacity-sheet"),
    *("space-separated", "outside-author", "lists-without-headings"),
)


def cases_in(folder):
    path = SHARED / folder / "expected.json"
    cases = json.loads(path.read_text()) if path.exists() else {"expected.json": {}}
    return {f"{folder}/{name}": {"files": [name], "options": {}} | case for name, case in cases.items()}


FIELD = cases_in("field")
PLAIN = cases_in("sheets") | cases_in("files")
CASES = FIELD | PLAIN


def read(name, **more):
    """The reading, or the refusal."""
    folder = name.partition("/")[0]
    shared_file(f"{folder}/expected.json")
    paths = [shared_file(f"{folder}/{file}") for file in CASES[name]["files"]]
    try:
        return read_files(paths, CASES[name]["options"] | more)
    except InputError as refusal:
        return refusal


first_reading = cache(read)


def figures(instance):
    best = elbowroom.search(instance, method="bound", heap_size=1, workers=1).best
    return len(instance.agents), len(instance.jobs), best and best.objective


@pytest.mark.parametrize("name", FIELD)
def test_a_field_case_is_right_or_not_sure(name):
    case, found = FIELD[name], first_reading(name)
    is_refused = isinstance(found, InputError)
    if "message_contains" in case:
        said = found.problems if is_refused else [doubt.text for doubt in found.report.doubts]
        assert case["message_contains"].casefold() in " ".join(said).casefold()
        return
    if name.removeprefix("field/") not in (*FORMS, *SLIPS, *SMALL_THINGS) and (is_refused or not found.report.sure):
        return
    assert not is_refused, found
    instance = found.instances[0]
    assert figures(instance) == (case["agents"], case["jobs"], case["objective"])
    assert instance.jobs[0] == case.get("first_job", instance.jobs[0])


def test_three_quarters_of_the_plain_files_are_sure():
    readings = [found for found in map(first_reading, PLAIN) if not isinstance(found, InputError)]
    assert len(readings) >= 59
    assert sum(found.report.sure for found in readings) >= 0.75 * len(readings)


@pytest.mark.parametrize("folder", ["field", "sheets", "files"])
def test_each_choice_of_a_doubt_settles_it(folder):
    for name in (name for name in CASES if name.startswith(folder)):
        found = first_reading(name)
        for doubt in [] if isinstance(found, InputError) else found.report.doubts:
            for choice in doubt.choices or [doubt.suggestion]:
                Options.parse({doubt.option: choice})
                answered = read(name, **{doubt.option: choice})
                if not isinstance(answered, InputError):  # Another role may well raise a question.
                    assert doubt.text not in [each.text for each in answered.report.doubts], (name, choice)


@pytest.mark.parametrize("folder", ["field", "sheets", "files"])
def test_the_suggestions_end_in_the_same_problem_and_sure(folder):
    for name in (name for name in CASES if name.startswith(folder)):
        first = found = first_reading(name)
        if isinstance(first, InputError) or first.report.sure:
            continue
        answers = {}
        for _ in range(2 * len(first.report.doubts)):
            doubt = found.report.doubts[0]
            answers[doubt.option] = doubt.to_json()["suggestion"]
            found = read(name, **answers)
            assert not isinstance(found, InputError), (name, answers, found)
            if found.report.sure:
                break
        assert found.report.sure, (name, answers)
        assert all_of(found.instances[0]) == all_of(first.instances[0]), (name, answers)
