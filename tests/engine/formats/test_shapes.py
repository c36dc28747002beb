"""Each way to lay out the problem gives the same instance, and what is ambiguous is asked."""

import pytest

from elbowroom import InputError
from elbowroom.formats.report import OpenQuestions
from tests.engine.formats.files import (
    AGENTS,
    CAPACITIES,
    CAPACITY_TABLE,
    GRID,
    JOBS,
    PAIRS,
    SIZE_TABLE,
    SIZES,
    VALUE_TABLE,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    changed,
    instance_in,
    is_clean,
    reading,
    turned,
)

SUMS = [1238.5, 1000.25, 1172]
ROW_SUMS = [3250.5, 65, 81.25, 14]
SHEETS = {"Profit": VALUE_TABLE, "Hours": SIZE_TABLE, "Capacity": CAPACITY_TABLE}


def with_column(rows, cells, at=99):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [*cells, *[None] * len(rows)], strict=False)]


GRIDS = {
    "plain": GRID,
    "blank corner": changed(GRID, {(0, 0): None}),
    "synonyms": changed(GRID, {(0, 0): "TASK", (0, 1): " effort (h) ", (5, 0): "Available hours"}),
    "German": changed(GRID, {(0, 0): "Auftrag", (0, 1): "Größe", (5, 0): "Kapazität März"}),
    "size last": [[row[0], *row[2:], row[1]] for row in GRID],
    "capacity first": [GRID[0], GRID[-1], *GRID[1:-1]],
    "capacity label beside": changed(GRID, {(5, 0): None, (5, 1): "Capacity"}),
    "capacity total under size": changed(GRID, {(5, 1): 33.5}),
    "totals": [*GRID[:-1], ["Total", 23.5, *SUMS], GRID[-1]],
    "totals last": [*GRID, ["GRAND TOTAL:", None, *SUMS]],
    "nameless totals": [*GRID[:-1], [None, 23.5, *SUMS], GRID[-1]],
    "foreign totals": [*GRID[:-1], ["Razem", 23.5, *SUMS], GRID[-1]],
    "totals across": with_column(GRID, ["Total", *ROW_SUMS, 33.5]),
    "nameless totals across": with_column(GRID, [None, *ROW_SUMS]),
    "empty lines": with_column([*GRID[:2], [None] * 5, *GRID[2:]], [], 2),
}
LAYOUTS = {
    **GRIDS,
    **{f"{name}, turned": turned(rows) for name, rows in GRIDS.items()},
    "titles": [["Orders"], ["Week", 12], ["Exported by", "Planning", "on", "Monday"], [], *GRID],
    "two headers": [["Order data", None, "Plants"], *GRID],
    "units row": [GRID[0], [None, "h", "EUR", "EUR", "EUR"], *GRID[1:]],
    "repeated header": [*GRID[:3], GRID[0], *GRID[3:]],
    "footer": [*GRID, [], ["Source: the order book"]],
    "remarks": with_column(GRID, ["Customer", "Ash", "Birch", None, "Ash"]),
    "remarks before": with_column(GRID, ["Description", "One", "Two", "Three", "Four"], 1),
    "remarks, turned": with_column(turned(GRID), ["Subproblem", None, "North", "West", "South"], 1),
    "counter": with_column(GRID, [None, 0, 1, 2, 3, 4], 0),
    "pairs": PAIRS,
    "pairs, reordered": [row[::-1] for row in PAIRS],
    "pairs, synonyms": [["ORDER ID", "machine", "Unit cost (€)", "Hours required", "Max hours"], *PAIRS[1:]],
    "pairs, unknown sides": [["What", "Who", "Profit", "Hours", "Limit"], *PAIRS[1:]],
    "pairs, unknown value": [["Job", "Agent", "Fit", "Hours", "Limit"], *PAIRS[1:]],
    "pairs, one capacity": [PAIRS[0], *PAIRS[1:4], *([*row[:4], None] for row in PAIRS[4:])],
    "pairs, merged cells": changed(PAIRS, {(2, 0): None, (3, 0): None}),
    "pairs, letter case": changed(PAIRS, {(4, 1): "MALMÖ"}),
    "pairs, forbidden row": [*PAIRS, ["Café", "Besançon", "n/a", None, 11.5]],
    "pairs, margins": [["Plan"], [], *with_column(PAIRS, ["Note", "new"]), ["Total", None, 99], [], ["Draft"]],
    "pairs, capacities below": [*(row[:4] for row in PAIRS), [], *CAPACITY_TABLE],
    "stacked": [["Profit"], *VALUE_TABLE, [], ["Hours"], *SIZE_TABLE, [], ["Capacity"], *CAPACITY_TABLE],
    "stacked, named corners": [
        *changed(VALUE_TABLE, {(0, 0): "Cost"}),
        [],
        *changed(SIZE_TABLE, {(0, 0): "Size"}),
        [],
        *CAPACITY_TABLE,
    ],
}
SIZE_LIST = [["Job", "Size"], *map(list, zip(JOBS, SIZES, strict=True))]
WORKBOOKS = {
    "three sheets": SHEETS,
    "other order": dict(reversed(SHEETS.items())),
    "values turned": SHEETS | {"Profit": turned(VALUE_TABLE)},
    "others turned": SHEETS | {"Hours": turned(SIZE_TABLE), "Capacity": turned(CAPACITY_TABLE)},
    "bare capacities": SHEETS | {"Capacity": CAPACITY_TABLE[1:]},
    "bare capacities across": SHEETS | {"Capacity": [AGENTS, CAPACITIES]},
    "capacities with more": SHEETS | {"Capacity": with_column(CAPACITY_TABLE, ["Staff", 3, 4, 5], 1)},
    "list of sizes": SHEETS | {"Hours": SIZE_LIST},
    "lists on unnamed sheets": {"Sheet1": VALUE_TABLE, "Sheet2": SIZE_LIST, "Sheet3": CAPACITY_TABLE},
    "titles tell": {"A": [["Hours needed"], *SIZE_TABLE], "B": [["Costs in May"], *VALUE_TABLE], "C": CAPACITY_TABLE},
    "spelt otherwise": SHEETS | {"Hours": changed(SIZE_TABLE, {(0, 1): " PORTO ", (4, 0): 7})},
    "totals": {name: [*rows, ["Total", *[1] * (len(rows[0]) - 1)]] for name, rows in SHEETS.items()},
    "capacity row with the sizes": {"Profit": VALUE_TABLE, "Hours": [*SIZE_TABLE, ["Capacity", *CAPACITIES[::-1]]]},
    "capacity row with the values": {"Profit": [*VALUE_TABLE, ["Capacity", *CAPACITIES]], "Hours": SIZE_TABLE},
    "grid and capacities": {"Orders": GRID[:-1], "Plants": CAPACITY_TABLE},
    "pairs and capacities": {"Data": [row[:4] for row in PAIRS], "Teams": CAPACITY_TABLE},
    "notes first": {"Read me": [["About"], ["Ask", "Planning"]], "Empty": [], "Capacity plan": GRID},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_one_sheet(name):
    assert is_clean(as_csv(LAYOUTS[name]))


@pytest.mark.parametrize("name", WORKBOOKS)
def test_layouts_of_a_workbook(name):
    assert is_clean(as_xlsx(WORKBOOKS[name]))


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
@pytest.mark.parametrize("sheets", [SHEETS, {"Plan": [["Title"], [], *GRID]}, {"Plan": PAIRS}])
def test_kinds_of_workbook(save, sheets):
    assert is_clean(save(sheets))


@pytest.mark.parametrize("way", [list, turned])
@pytest.mark.parametrize("agent", ["Max", "Team A", "Total Energies", "Load bay", "Time", "2", "Cost centre"])
@pytest.mark.parametrize("job", ["Capacity study", "Budget", "Total rebuild", "Size 4", "x", "=1+1"])
def test_names_that_resemble_headings_stay_names(way, agent, job):
    instance = instance_in(as_csv(way(changed(GRID, {(0, 3): agent, (2, 0): job}))))
    assert (instance.agents, instance.jobs) == (("Malmö", agent, "Porto"), ("0007", job, "B 2", "0010"))


def test_numbers_as_names():
    assert instance_in("\t1\t2\n1\t5\t6\n2\t7\t8\n3\t1\t2\nCapacity\t2\t1\n").capacities == [2, 1]
    pairs = instance_in("job,agent,cost,capacity\n1,1,5,2\n1,2,6,3\n2,1,7,2\n")
    assert (pairs.sense, pairs.capacities, pairs.allowed.sum()) == ("min", [2, 3], 3)
    values, sizes = [[None, 1, 2], [1, 5, 6], [2, 7, 8], [3, 9, 4]], [[None, 1, 2], [1, 1, 2], [2, 3, 4], [3, 5, 6]]
    sheets = instance_in(as_xlsx({"Values": values, "Sizes": sizes, "Capacities": [[1, 10], [2, 20]]}))
    assert (sheets.capacities, sheets.scaled_sizes.tolist()) == ([10, 20], [[1, 3, 5], [2, 4, 6]])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (as_xlsx({"March": changed(GRID, {(1, 2): 1}), "April": GRID}), {"sheet": "April"}),
        (as_xlsx({"Profit": VALUE_TABLE, "Sheet2": SIZE_TABLE, "Capacity": CAPACITY_TABLE}), {"size_sheet": "Sheet2"}),
        (as_csv(changed(GRID, {(0, 1): "Hrs/wk x2"})).replace("Hrs/wk x2", "Bulk"), {"roles": "B=size"}),
        (as_csv(with_column(GRID, ["Volume", 1, 2, 3, 4])), {"roles": "B=size"}),
        (as_csv([*GRID, ["Limit", None, 1, 2, 3]]), {"roles": "6=capacity"}),
        (as_csv(with_column(PAIRS, ["Cost", *range(10)])), {"roles": "C=value"}),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_is_asked_and_an_option_settles_it(content, options):
    with pytest.raises(OpenQuestions) as asked:
        reading(content)
    ((option, value),) = options.items()
    (question,) = asked.value.questions
    assert question.option == option and value in question.choices and value in str(asked.value)
    assert is_clean(content, **options)


def test_roles_override_what_is_recognised():
    rows = [["a", "b", "c", "d", "e"], *changed(GRID, {(0, 1): "Bulk", (5, 0): "Kapasite"}), ["old", 1, 1, 1, 1]]
    assert is_clean(as_csv(rows), roles="2=header, b=size, 7=capacity, 8=ignore")
    assert instance_in(as_csv(GRID), roles="E=ignore").agents == ("Malmö", "Besançon")
    headless = as_csv([list("ABCDE"), *PAIRS[1:]])
    assert is_clean(headless, rows="pairs", roles="A=job,B=agent,C=value,D=size,E=capacity")


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        (
            as_csv(changed(GRID, {(1, 3): "ask", (2, 1): -4, (3, 1): None, (5, 4): "lots"})),
            [
                'Cell D2: the value "ask"',
                'Cell B3: the size "-4" is negative',
                "Cell B4: the size is missing",
                "E6",
                "lots",
            ],
        ),
        (as_csv(turned(changed(GRID, {(1, 3): "ask"}))), ['Cell B4: the value "ask"']),
        (as_csv(changed(GRID, {(5, 3): None})), ['Cell D6: "Besançon" has no capacity']),
        (as_csv(changed(GRID, {(0, 4): "Malmö"})), ['Cell E1: the agent "Malmö" appears twice']),
        (as_csv(changed(GRID, {(2, 0): None})), ["Cell A3", "no job's name"]),
        (as_csv(changed(GRID, {(2, 2): "x", (2, 4): "-"})), ['no agent may take "Café"']),
        (as_csv(GRID[:-1]), ["capacities are missing"]),
        (as_csv([row[:4] for row in PAIRS]), ["capacities are missing"]),
        (as_csv([*PAIRS, PAIRS[1]]), ['Cell A12: "0007" with "Malmö" appears twice. Row 2']),
        (as_csv(changed(PAIRS, {(4, 4): 13})), ['Cell E5: "Malmö" has two capacities, 12 and 13']),
        (as_csv(changed(PAIRS, {(4, 1): None})), ['Cell B5: the agent is missing for "Café"']),
        (
            as_xlsx(SHEETS | {"Hours": changed(SIZE_TABLE, {(1, 1): "soon"})}),
            ['Sheet "Hours", cell B2: the size "soon"'],
        ),
        (as_xlsx(SHEETS | {"Hours": SIZE_TABLE[:-1]}), ['Sheet "Hours", column A lacks the job "0007"']),
        (as_xlsx(SHEETS | {"Capacity": CAPACITY_TABLE[:-1]}), ['lacks the agent "Malmö"']),
        (
            as_xlsx({"Plan": changed(GRID, {(1, 2): "#DIV/0!", (2, 2): "=1/3"})}),
            ['C2: the value "#DIV/0!"', '"=1/3" has no stored'],
        ),
        ("Job,Size,A,B\n", ["no table of numbers"]),
    ],
    ids=range(16),
)
def test_a_refusal_names_every_cell_and_its_text(content, parts):
    with pytest.raises(InputError) as refusal:
        reading(content)
    assert [part for part in parts if part not in str(refusal.value)] == [], str(refusal.value)


def test_what_a_workbook_shows_is_what_is_read():
    def touch(workbook):
        workbook["Plan"]["A2"].number_format = "0000"
        workbook["Old"].sheet_state = "hidden"

    content = as_xlsx({"Plan": changed(GRID, {(1, 0): 7, (2, 3): "#N/A"}), "Old": GRID}, touch)
    assert is_clean(content) and '"Old" is hidden' in reading(content).warnings[0]
    rows = [*GRID[:2], GRID[2][:3], *GRID[3:]]
    with_error = as_xls({"Plan": rows}, lambda workbook: workbook.get_sheet(0).row(2).set_cell_error(3, "#DIV/0!"))
    assert "#DIV/0!" in reading(with_error).warnings[0]
