"""What we write reads back the same, in our readers and in others'."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom import InputError
from elbowroom.formats import writing
from elbowroom.formats.editing import edited
from elbowroom.formats.native import write_json
from elbowroom.formats.templates import TEMPLATES
from elbowroom.formats.writing import stacked, write_csv, write_xlsx
from tests.engine.formats.files import CLEAN, as_csv, content_of, instance_in, turned


def numbers(low):
    return st.builds(lambda whole, places: Decimal(whole).scaleb(-places), st.integers(low, 99_999), st.integers(0, 2))


@st.composite
def problems(draw):
    """Names, and for each job its size and its values. Each job has an agent, and each agent a job."""
    name = st.from_regex(r'[0-9]{3,4}|[0-9][a-zé東][0-9,;"=<]{0,3}[qz]', fullmatch=True)
    agents, jobs = (
        draw(st.lists(name, min_size=2, max_size=most, unique_by=lambda n: n.lstrip("0"))) for most in (4, 6)
    )
    values = [
        [draw(numbers(-99_999) if a in (0, j) or j == 0 else st.none() | numbers(-999)) for a in range(len(agents))]
        for j in range(len(jobs))
    ]
    return agents, jobs, values, [draw(numbers(0)) for _ in jobs], [draw(numbers(0)) * 3 for _ in agents]


def instance_of(problem, **options):
    agents, jobs, values, sizes, capacities = problem
    return elbowroom.make_instance(
        turned(values), [sizes] * len(agents), capacities, agents=agents, jobs=jobs, **options
    )


def tables_of(problem):
    agents, jobs, values, sizes, capacities = problem
    rows = list(zip(jobs, sizes, values, strict=True))
    grid = [["Job", "Size", *agents], *([job, size, *row] for job, size, row in rows), ["Capacity", None, *capacities]]
    pairs = [
        [job, agent, value, size, capacity]
        for job, size, row in rows
        for agent, value, capacity in zip(agents, row, capacities, strict=True)
        if value is not None
    ]
    return [grid, turned(grid), [["Job", "Agent", "Value", "Size", "Capacity"], *pairs]]


@given(problems(), st.sampled_from(",;\t"), st.sampled_from(".,"), st.sampled_from(["utf-8", "utf-16"]))
def test_tables(problem, separator, mark, encoding):
    for rows in tables_of(problem):
        content = as_csv(rows, separator, lambda number: str(number).replace(".", mark)).encode(encoding)
        assert content_of(instance_in(content)) == content_of(instance_of(problem))


@settings(max_examples=15)
@given(problems())
def test_workbooks(problem):
    for rows in tables_of(problem):
        assert content_of(instance_in(write_xlsx({"Plan": rows}))) == content_of(instance_of(problem))


@given(
    problems(),
    st.sampled_from(["max", "min"]),
    st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1),
    st.data(),
)
def test_json(problem, sense, name, data):
    optional = [data.draw(st.booleans()) for _ in problem[1]]
    instance = replace(instance_of(problem, sense=sense, name=name, optional=optional), value_unit="€", size_unit="h")
    again = instance_in(write_json(instance))
    assert content_of(again) == content_of(instance) and write_json(again) == write_json(instance)
    assert (again.name, again.sense, again.optional.tolist(), again.value_unit) == (name, sense, optional, "€")


def test_the_templates_hold_one_problem():
    templates = [TEMPLATES[name] for name in ("grid", "pairs", "sheets")]
    files = [*map(write_xlsx, templates), *map(write_csv, map(stacked, templates))]
    contents = [content_of(instance_in(file)) for file in files]
    assert contents == [contents[0]] * 6 and len(contents[0][0]) == 16
    assert elbowroom.search(instance_in(files[0])).best.objective == 3520


def test_text_stays_text_in_a_spreadsheet():
    names = ["=1+1", "+A1", "-A1", "@A1", "\t=1", "a;=1", "{=1}", "0007", "http://example.org", "<r><t>&</t></r>"]
    cells = next(openpyxl.load_workbook(io.BytesIO(write_xlsx({"Plan": [[*names, -1.5]]}))).active.rows)
    assert [(cell.value.rstrip(), cell.data_type) for cell in cells[:-1]] == [(name, "s") for name in names]
    assert cells[-1].value == -1.5 and not any(cell.hyperlink for cell in cells)
    row = next(csv.reader(io.StringIO(write_csv([[*names, -1.5]]).decode("utf-8-sig"))))
    assert row == ["'=1+1", "'+A1", "'-A1", "'@A1", "'\t'=1", "a;'=1", *names[6:], "-1.5"]


def test_edits_make_a_new_instance():
    changes = {"capacity.1": "12,25", "value.1.1": "", "value.3.1": "5", "size.2": "4.5", "size.4.3": "1"}
    after = edited(CLEAN, changes | {"sense": "min", "size_unit": "hours"})
    pairs, capacities, _ = content_of(after)
    assert capacities["Malmö"] == 12.25 and ("0007", "Malmö") not in pairs and pairs["B 2", "Malmö"] == (5, 2)
    assert (pairs["Café", "Porto"], pairs["0010", "Porto"], ("Café", "Besançon") in pairs) == (
        (35, 4.5),
        (-3, 1),
        False,
    )
    assert (after.sense, after.size_unit, CLEAN.capacities[0]) == ("min", "hours", 12)
    with pytest.raises(InputError, match=r'(?s)"Porto" is negative.*"0007" on "Malmö" must be a number.*size.9 is out'):
        edited(CLEAN, {"capacity.3": "-1", "value.1.1": "ten", "size.9": "1"})


def test_a_table_too_wide_for_a_sheet_goes_on_in_the_next():
    header = ["Plan", *(f"Limit {number}" for number in range(20_000))]
    workbook = openpyxl.load_workbook(io.BytesIO(write_xlsx({"Plans": [header, ["a", *range(20_000)]]})))
    assert workbook.sheetnames == ["Plans", "Plans (2)"]
    first, second = (list(sheet.values) for sheet in workbook)
    assert [*first[0], *second[0][1:]] == header and second[1] == ("a", *range(16_383, 20_000))


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(writing, "_MAX_ROWS", 3)
    workbook = openpyxl.load_workbook(io.BytesIO(write_xlsx({"Jobs": [["Job"], [1], [2], [3], ["x" * 40_000]]})))
    first, second = ([cell for (cell,) in sheet.values] for sheet in workbook)
    assert (first, second[:2]) == (["Job", 1, 2], ["Job", 3])
    assert len(second[2]) == 32_767 and second[2].endswith("does not fit into a cell)")
