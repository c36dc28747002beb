"""What we write reads back the same, in our readers and in others'."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import highspy
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom import InputError
from elbowroom.formats.editing import edited
from elbowroom.formats.lp_mps import write_model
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


@settings(max_examples=40)
@given(problems(), st.sampled_from(["max", "min"]), st.booleans(), st.sampled_from(["lp", "mps"]))
def test_highs_solves_a_model_to_the_same_optimum(tmp_path_factory, problem, sense, optional, kind):
    instance, path = (
        instance_of(problem, sense=sense, optional=optional),
        tmp_path_factory.mktemp("model") / f"m.{kind}",
    )
    path.write_bytes(write_model(instance, kind))
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    best = elbowroom.search(instance, method="bound", heap_size=1).best
    if best is None:
        assert solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    else:
        assert solver.getObjectiveValue() == pytest.approx(best.objective, abs=1e-4)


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


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(12))
def test_a_model_with_six_decimals_admits_no_overload(tmp_path, seed, kind):
    """Each agent's capacity is a millionth short of its four most valuable jobs."""
    random = np.random.default_rng(seed)
    millionths, values = random.integers(10**6, 10**8, (3, 12)), random.integers(1, 20, (3, 12))
    for agent in range(3):
        values[agent, 4 * agent : 4 * agent + 4] += 100
    capacities = [int(millionths[agent, 4 * agent : 4 * agent + 4].sum()) - 1 for agent in range(3)]
    sizes = (millionths / 10**6).tolist()
    instance = elbowroom.make_instance(values.tolist(), sizes, [each / 10**6 for each in capacities], optional=True)
    (tmp_path / f"m.{kind}").write_bytes(write_model(instance, kind))
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / f"m.{kind}"))
    solver.run()

    loads = [0, 0, 0]
    for name, share in zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True):
        if name.startswith("x_") and share > 0.5:
            job, agent = (int(number) - 1 for number in name.split("_")[1:])
            loads[agent] += millionths[agent, job]
    assert all(load <= capacity for load, capacity in zip(loads, capacities, strict=True))
    best = elbowroom.search(instance, method="bound", heap_size=1).best
    assert solver.getObjectiveValue() == pytest.approx(best.objective, abs=1e-3)
