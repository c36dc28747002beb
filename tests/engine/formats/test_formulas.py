"""The formula language: each clause by example, all of it against a slow evaluator, and the parser under fuzzing."""

import contextlib
import json
import os
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elbowroom import InputError
from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.functions import FUNCTIONS
from elbowroom.formats.formulas.parser import parse
from elbowroom.formats.formulas.words import Kind
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.members import members_of
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport, OpenQuestions
from tests.engine.formats import slow_formulas
from tests.engine.formats.files import as_csv
from tests.engine.formats.recipe_steps import RECIPE, STAFF, built, problem, refusal, sheets_of, values_in

EXAMPLES = int(os.environ.get("ELBOWROOM_TEST_EXAMPLES", 150))

CELLS = {
    "Task": "Roof",
    "Blank": "",
    "Word": "Senior",
    "Seven": "007",
    "Money": "£1,200.50",
    "Comma": "7,5",
    "Start": "7:20",
    "End": "9:20",
    "Afternoon": "2:30 PM",
    "Day": "2026-01-30",
    "Later": "02/03/2026 12:00",
    "Telling": "13/01/2026",
    "Id": "12345678901234567890",
    "Next id": "12345678901234567891",
    "Flag": "True",
    "Dash": "-",
    "List": "a; B;;7",
    "Cost [EUR]": "3",
    "# of days": "2",
    "a]b": "5",
    "2026": "6",
}
PRICES = "Code,Size,Price\nA,1,10\nA,2,\nB,1,30\n,1,40\n"


def scope_of(files):
    recipe = parse_recipe(json.dumps(RECIPE))
    report = ImportReport()
    tables = Tables(recipe, sheets_of(files), Options(), report)
    jobs = members_of("job", recipe.jobs, tables, report)
    agents = members_of("agent", recipe.agents, tables, report)
    return tables.scope({"job": jobs, "agent": agents})


@pytest.fixture(scope="module")
def scope():
    return scope_of({"Tasks": as_csv([CELLS, CELLS.values()]), "Staff": STAFF, "Prices": PRICES})


def shown(formula, scope):
    calculation = Calculation(parse(formula, "value"), scope)
    return calculation.text_at(calculation.results(), (0, 0))


RESULTS = {
    "precedence": {
        "-2^2": "4",
        "2^3^2": "64",
        "2^-1": "0.5",
        "1 - 2 - 3": "-4",
        "= 1 + 2 * 3 & 4 = 74": "TRUE",
        "--TRUE + +1": "2",
        "if(true(), False, 1)": "FALSE",
        '"say ""hi"""': 'say "hi"',
    },
    "headings": {
        "job[Cost [EUR]] + job[# of days] + job[2026]": "11",
        'JOB["a]b"] + job[ cost [eur] ]': "8",
        "job[#name] & agent[#NAME]": "RoofAnn",
    },
    "exact numbers": {
        "0.1 + 0.2 = 0.3": "TRUE",
        "1000000.1 - 1000000": "0.1",
        "1 / 3 * 3 = 1": "TRUE",
        "job[End] - job[Start]": "2",
        "SQRT(2)^2 - 2": "0",
        "SQRT(2) * SQRT(2) <= 2": "TRUE",
        "SQRT(0.01) = 0.1": "TRUE",
        "2^70 / 2^68": "4",
        "ROUND(2.5, 0) & ROUND(-2.5)": "3-3",
        "ROUND(1.005, 2)": "1.01",
        "ROUND(1250, -2)": "1300",
        "ROUND(2 / 3, 30) = 2 / 3": "TRUE",
        "job[Id] = job[Next id]": "FALSE",
        "job[Id] = 12345678901234567890": "TRUE",
        "ROUND(DISTANCE(0, 0, 0, 180), 3)": "20015.087",
        "ROUND(DISTANCE(51.5074, -0.1278, 48.8566, 2.3522), 1)": "343.6",
    },
    "cells": {
        "job[Money] + job[Comma]": "1208",
        'job[Start] & "|" & job[Seven] & "|" & job[Money]': "7:20|007|£1,200.50",
        'TEXTBEFORE(job[Start], ":") + 1': "8",
        "job[Afternoon]= 14.5": "TRUE",
        "job[Flag] = TRUE": "TRUE",
        "job[Later] - job[Day]": "31.5",
        "job[Day] + 2": "2026-02-01",
        "job[Day] + job[End]": "2026-01-30 09:20:00",
        'MAX(job[Day], job[Telling]) = "30 Jan 2026"': "TRUE",
        "job[Dash] + 1": "",
    },
    "text": {
        'job[Word] = "  sENIOR "': "TRUE",
        '7 = "7"': "TRUE",
        "job[Seven] = 3 + 4": "TRUE",
        '"5d" = "5h"': "FALSE",
        '"apple" < "Banana"': "TRUE",
        'TEXTBEFORE("P1 - Bees - 2", " - ")': "P1",
        'TEXTBEFORE("P1", " - ")': "P1",
        'TEXTBEFORE("Ann Lee", " ")': "Ann",
    },
    "blanks": {
        "job[Blank] * 0": "",
        "job[Blank] / 0": "",
        "job[Blank] < 1": "",
        "MAX(job[Blank], 1)": "",
        "NOT(job[Blank])": "",
        "AND(job[Blank], TRUE) & OR(job[Blank], FALSE)": "",
        "AND(job[Blank], FALSE) & OR(job[Blank], TRUE)": "FALSETRUE",
        "job[Blank] = 0": "FALSE",
        'job[Blank] = ""': "TRUE",
        "job[Blank] <> job[Word]": "TRUE",
        "IF(job[Blank] > 1, 1, 2)": "2",
        "IFBLANK(job[Blank], 9) & ISBLANK(0)": "9FALSE",
    },
    "branches": {"IF(TRUE, 1, 1 / 0)": "1", "IFBLANK(1, job[Word] + 1)": "1", "IF(FALSE, 1)": "FALSE"},
    "matching": {
        'MATCH("b", job[Blank], "B", "b")': "2",
        'MATCH(3 + 4, "x", TEXTSPLIT(job[List], ";"))': "5",
        'MATCH("z", TEXTSPLIT(job[List], ";"), "Z")': "5",
        'MATCH("z", "a")': "",
        "MATCH(job[Blank], job[Blank])": "",
        'ISIN("a", TEXTSPLIT(job[Blank], ";"))': "FALSE",
        'ISIN(5, TEXTSPLIT(job[Comma], ","))': "TRUE",
        'LOOKUP("prices", "Price", "Code", "a", "Size", "1")': "10",
        'LOOKUP("Prices", "Pri" & "ce", "Code", "B")': "30",
        'LOOKUP("Prices", "Price", "Code", "C")': "",
        'LOOKUP("Prices", "Price", "Code", job[Blank])': "",
    },
}


@pytest.mark.parametrize("topic", RESULTS)
def test_results(topic, scope):
    assert {formula: shown(formula, scope) for formula in RESULTS[topic]} == RESULTS[topic]


@pytest.mark.parametrize(
    ("formula", "parts"),
    [
        ("1 + job[Wrod]", ["character 5", 'no column "Wrod"', 'nearest is "Word"']),
        ("IF(TRUE, 1, job[Nope])", ['no column "Nope"']),
        ("RUOND(1, 2)", ["character 1", 'nearest is "ROUND"']),
        ("jobs[Word]", ['nearest is "job"']),
        ('LOOKUP("Prizes", "Price", "Code", 1)', ["character 8", 'nearest is "Prices"']),
        ('LOOKUP("Prices", "Price", "Cod", 1)', ['nearest is "Code"']),
        ('LOOKUP("Prices", job[Word], "Code", "B")', ['no column "Senior"', "cell C2"]),
        ('LOOKUP("Prices", "Price", "Code", "A")', ["two rows", "row 2 and row 3"]),
        ('LOOKUP("Prices", "Price", "Code", "A", "Size")', ["5 arguments"]),
        ("2 * job[Word]", ["character 5", '"Senior" is not a number', 'Sheet "Tasks", cell C2', 'job "Roof" (row 2']),
        ("job[Word] > 3", ["is not a number"]),
        ("1 / agent[Cost]", ["division by zero", 'Sheet "Staff", cell C4 holds "0"', 'agent "Cy" (row 4']),
        ("job[#agent]", ['no column "Ann"']),
        ("job[#period]", ["needs the recipe's periods"]),
        ("row[Word]", ["only job[...] and agent[...]"]),
        ("job[Day] * 2", ["is a date"]),
        ("job[Day] > 2", ["only with a date"]),
        ("NOT(job[Word])", ["neither yes nor no"]),
        ("SQRT(-1)", ["no square root"]),
        ("9^9^9^9^9", ["too large"]),
        ("DISTANCE(91, 0, 0, 0)", ["no latitude"]),
        ('TEXTSPLIT("a", ",") & ""', ["only MATCH, ISIN"]),
        ("(1 + 2", ["character 7", "( at character 1"]),
        ('"open', ["no closing quote"]),
        ("IF(1; 2; 3)", ["commas between"]),
        ("3 – 2", ["character 3", "plain hyphen"]),
        ("1 2", ["character 3", "an operator"]),
        ("__import__('os')", ["straight double quotes"]),
        ("1e999999999", ["too many digits"]),
        pytest.param("1+" * 5000 + "1", ["limit of 10,000"], id="long"),
        pytest.param("(" * 4000, ["100 levels"], id="deep"),
        pytest.param("(" * 30 + "1" + "^1*1+1&1=1)" * 30, ["100 levels"], id="deep on the left"),
    ],
)
def test_an_error_names_its_cause_and_place(formula, parts, scope):
    with pytest.raises(InputError, match="The recipe's value") as raised:
        shown(formula, scope)
    assert [part for part in parts if part not in str(raised.value)] == []


def test_the_longest_and_the_deepest_formulas_work(scope):
    assert shown("+".join("1" * 1000), scope) == "1000"
    assert shown("ABS(" * 99 + "1" + ")" * 99, scope) == "1"


def test_a_fault_counts_only_in_its_branch_and_on_an_allowed_pair():
    guarded = [[4, 2, 1], [2, 1, 0.5]]
    assert values_in(problem(value="IF(agent[Cost] = 0, 0, job[Hours] / agent[Cost])")) == [*guarded, [0, 0, 0]]
    allowed = ["1 / agent[Cost] > 0", "agent[Cost] > 0"]
    assert values_in(problem(value="job[Hours] / agent[Cost]", allowed=allowed)) == [*guarded, [None] * 3]
    assert "allowed[1]" in refusal(allowed=allowed[:1])


def test_long_decimals_are_rounded_with_a_warning():
    instance, report = built(value="job[Hours] / 3", size="job[Hours] * 0.1 * 3")
    assert values_in(instance)[0] == [1.333333, 0.666667, 0.333333]
    assert (instance.size_decimals, instance.scaled_sizes[0].tolist()) == (1, [12, 6, 3])
    assert len(report.warnings) == 1 and "rounded to 6 decimal places" in report.warnings[0]


def test_a_cell_that_reads_two_ways_is_settled_by_the_others_or_refused():
    assert values_in(problem({"Tasks": "Task;Rate\nA;1.234\nB;7,5\n"}, value="job[Rate]"))[0] == [1234, 7.5]
    ambiguous = {"Tasks": "Task;Rate\nA;1.234\nB;5.678\n"}
    with pytest.raises(OpenQuestions, match=r"cell B2.*decimal=point"):
        problem(ambiguous, value="job[Rate]")
    assert values_in(problem(ambiguous, {"decimal": "point"}, value="job[Rate]"))[0] == [1.234, 5.678]

    dates = {"Tasks": "Task,From,To\nA,01/02/2026,01/03/2026\n"}
    assert "day or the month first" in refusal(dates, value="job[To] - job[From]")
    assert values_in(problem(dates, value="job[To] - job[From]", dates="day first"))[0] == [28]
    assert "read as 20." in built({"Tasks": "Task,Share\nA,20%\n"}, value="job[Share]")[1].warnings[0]
    assert "same unit" in refusal({"Tasks": "Task,Time\nA,2 h\nB,30 min\n"}, size="job[Time]")
    assert "spreadsheet's error" in refusal({"Tasks": "Task,Time\nA,#DIV/0!\n"}, size="job[Time]")


# Against the slow evaluator

NUMBERS = ["0", "1", "2", "3", "7", "0.1", "0.2", "0.3", "2.5", "-4", "-0.5", "7:20", "0:40", "007", "7.0", "", ""]
TEXTS = ["a", "A", "b", "bq", "a;b", "b; 7;;A", "Price", "7", ""]
RANKS = [*slow_formulas.RANKS, "1", "120", "", "0", "2.5", "b"]


def random_tables(chance):
    def rows(key, names, *more):
        numbers = dict.fromkeys(("N", "M", *more), NUMBERS)
        pools = numbers | {"T": TEXTS, "X": NUMBERS + TEXTS, "R": RANKS}
        return [{key: name} | {heading: chance.choice(pool) for heading, pool in pools.items()} for name in names]

    agents = ["Ann", "Bob", "Cy"]
    return rows("Task", ["J1", "J2", "J3", "J4"], *agents), rows("Name", agents), rows("Code", "ab7A", "Price")


def random_formula(chance, depth, wants_text=False):
    """Mostly of the type that is wanted, so that most pairs do not fail."""

    def part(wants_text=False):
        return random_formula(chance, depth - 1, wants_text != (chance.random() < 0.04))

    def items():
        return ("TEXTSPLIT", part(True), ("text", ";")) if chance.random() < 0.7 else part(chance.random() < 0.5)

    side = chance.choice(["job", "agent"])
    if depth == 0 or chance.random() < 0.1:
        of_text = [("text", chance.choice([*TEXTS, " A "])), (side, "T"), (side, "X")]
        of_numbers = [("number", chance.choice(NUMBERS[:9])), (side, "N"), (side, "M"), ("job", "#agent")]
        of_numbers += [(side, "#row"), ("ORDINAL", (side, "R"))]
        return chance.choice(of_text if wants_text else of_numbers)
    either = chance.random() < 0.5
    separator = ("text", ";")
    any_type = [
        lambda: ("IF", part(), part(wants_text), part(wants_text)),
        lambda: ("IFBLANK", part(wants_text), part(wants_text)),
    ]
    texts = [lambda: ("&", part(True), part(either)), lambda: ("TEXTBEFORE", part(True), separator)]
    numbers = [
        *[lambda: (chance.choice("+-*/+-*/^"), part(), part())] * 4,
        lambda: (chance.choice(["=", "<>"]), part(either), part(either)),
        lambda: (chance.choice(["<", "<=", ">", ">="]), part(either), part(either)),
        lambda: (chance.choice(["AND", "OR", "MIN", "MAX", "ROUND"]), part(), part()),
        lambda: (chance.choice(["minus", "NOT", "ABS", "ISBLANK", "INT"]), part()),
        lambda: (chance.choice(["MATCH", "ISIN"]), part(either), ("TEXTSPLIT", part(True), separator), part(either)),
        lambda: ("SHARED", items(), items()),
        lambda: ("COUNTUNIQUE", items()),
        lambda: ("LOOKUP", ("text", "Codes"), part(True) if either else ("text", "N"), ("text", "Code"), part(True)),
    ]
    return chance.choice(any_type + (texts if wants_text else numbers))()


def expected_of(formula, job, agent, codes):
    try:
        job = job | {"#name": job["Task"], "#row": job["Task"][1:]}
        agent = agent | {"#name": agent["Name"], "#row": str("ABC".index(agent["Name"][0]) + 1)}
        value = slow_formulas.work_out(formula, job, agent, codes)
        found = slow_formulas.identity(slow_formulas.single(value))
    except slow_formulas.Fails:
        return Kind.FAULT
    return found if found is None or isinstance(found, str) else float(found)


def found_at(calculation, values, point):
    value = values.at(point)
    kind = value.kind.item()
    if kind in (Kind.NUMBER, Kind.HOURS):
        return value.number.floats.item()
    if kind == Kind.FAULT:
        assert "it fails" not in str(calculation.failure(point, None))
        return Kind.FAULT
    return " ".join(calculation.text_at(values, point).lower().split()) or None


def test_formulas_agree_with_a_slow_evaluator():
    compared = 0
    for seed in range(EXAMPLES // 10):
        chance = random.Random(seed)
        jobs, agents, codes = tables = random_tables(chance)
        texts = [as_csv([rows[0], *(row.values() for row in rows)]) for rows in tables]
        scope = scope_of(dict(zip(["Tasks", "Staff", "Codes"], texts, strict=True)))
        for _ in range(15):
            formula = random_formula(chance, chance.randint(1, 4), wants_text=chance.random() < 0.15)
            text = slow_formulas.spelt(formula)
            try:
                calculation = Calculation(parse(text, "value"), scope)
            except InputError as error:
                assert "has no column" in str(error)
                continue
            values = calculation.unchecked()
            for agent, job in np.ndindex(len(agents), len(jobs)):
                with contextlib.suppress(slow_formulas.NotCovered):
                    expected = expected_of(formula, jobs[job], agents[agent], codes)
                    found = found_at(calculation, values, (agent, job))
                    assert (found, type(found)) == (expected, type(expected)), (text, jobs[job], agents[agent], codes)
                    compared += expected is not Kind.FAULT
    assert compared > 10 * EXAMPLES


# Fuzzing

PIECES = [
    *'()[],"+-*/^&=<>#. \n\0é',
    *(f"{name}(" for name in FUNCTIONS),
    *(f"job[{heading}]" for heading in CELLS),
    *("agent[#job]", "agent[Cost]", "job[", "TRUE", "0", "1e40", ".5", '"Prices"', '"Code"', '""'),
]
OPERANDS = st.sampled_from([*(f'job["{heading}"]' for heading in CELLS), "agent[Cost]", "0", "-1", "1e40", '" "'])


def larger_formulas(parts):
    operations = st.tuples(parts, st.sampled_from(list(slow_formulas.PRECEDENCE)), parts).map("".join)
    calls = st.tuples(st.sampled_from(list(FUNCTIONS)), st.lists(parts, min_size=1, max_size=4))
    return operations.map("({})".format) | calls.map(lambda call: f"{call[0]}({','.join(call[1])})")


@pytest.mark.filterwarnings("error")
@given(st.lists(st.sampled_from(PIECES)).map("".join) | st.text() | st.recursive(OPERANDS, larger_formulas))
def test_any_text_gives_a_result_or_an_input_error(scope, formula):
    with contextlib.suppress(InputError):
        shown(formula, scope)
