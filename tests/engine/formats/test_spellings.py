"""Encodings, separators, numbers and markers, as files are really saved."""

import json

import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.formats.report import OpenQuestions
from tests.engine.formats.files import GRID, PAIRS, as_csv, changed, content_of, instance_in, is_clean, reading
from tests.support import SHARED, TINY, shared_file

EXPECTED = SHARED / "files" / "expected.json"


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(".,", ",."))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", json.loads(EXPECTED.read_text()) if EXPECTED.exists() else ["expected.json"])
def test_the_shared_files(name):
    path, expected = shared_file(f"files/{name}"), json.loads(EXPECTED.read_text())[name]
    if "message_contains" in expected:
        with pytest.raises(InputError, match=expected["message_contains"]):
            elbowroom.load(path, **expected["options"])
        return
    instance = elbowroom.load(path, **expected["options"])
    assert (len(instance.agents), len(instance.jobs)) == (expected["agents"], expected["jobs"])
    answer = elbowroom.answer(elbowroom.search(instance, method="bound", heap_size=10), expected["query"])
    assert answer.status == "proven"
    assert {field: getattr(answer.plans[0], field) for field in expected["first"]} == expected["first"]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert is_clean(as_csv(GRID).replace("\r\n", line_end).encode(encoding))
    assert content_of(instance_in(TINY.decode().replace("\n", line_end).encode(encoding))) == content_of(
        instance_in(TINY)
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ("Łódź", "Gdańsk", "Wrocław")),
        ("cp1251", ("Москва", "Казань", "Самара")),
        ("cp932", ("東京", "おおさか", "なごや")),
    ],
)
def test_a_code_page_is_guessed_with_a_warning_and_can_be_named(encoding, names):
    content = as_csv(changed(GRID, {(2, 0): "Bar"} | {(0, 2 + i): name for i, name in enumerate(names)})).encode(
        encoding
    )
    assert instance_in(content).agents == names and encoding in reading(content).warnings[0]
    assert instance_in(content, encoding="latin-1").agents != names
    assert reading(content, encoding=encoding, sense="max").warnings == []


@pytest.mark.parametrize(
    ("separator", "number"),
    [
        ("\t", str),
        (";", str),
        ("|", str),
        (";", german),
        (",", german),
        ("\t", german),
        (",", "{:,.2f}".format),
        (",", " {} ".format),
        (",", "{:.5E}".format),
        (";", lambda n: german(n).replace(".", "\u202f")),
        (";", lambda n: f"{n:,}".replace(",", "’").replace("-", "−")),
        (";", lambda n: f"{german(n)}\xa0€"),
        (",", lambda n: f"${n:,.2f}" if n > 0 else f"(${-n:,.2f})"),
        (",", "CHF {}".format),
    ],
)
@pytest.mark.parametrize("rows", [GRID, PAIRS])
def test_separators_and_numbers(rows, separator, number):
    assert is_clean(as_csv(rows, separator, number))


def test_what_exports_add():
    assert is_clean("sep=;\r\n" + as_csv(GRID, ";").replace("0007", '="0007"').replace("é", "e\u0301"))
    assert is_clean(as_csv(GRID, " ", blank="-"))


@pytest.mark.parametrize("marker", ["n/a", "N/A", "-", "–", "x", "X", "NaN", "inf", "-inf", " ", "#N/A"])
def test_markers_forbid(marker):
    assert is_clean(as_csv(GRID, blank=marker))


@pytest.mark.parametrize(("marker", "option"), [("0", "0"), ("-1.0", "-1"), ("99999", "99999"), ("1000000", "1e6")])
def test_a_number_that_looks_like_a_marker_is_kept_with_a_warning(marker, option):
    rows = [["Job", "A", "B"], ["1", 20, None], ["2", None, 25], ["3", 22, 21], ["Capacity", 2, 2]]
    kept = reading(as_csv(rows, blank=marker), sense="min")
    assert kept.instances[0].allowed.all()
    assert f"{float(marker):.0f}" in kept.report.doubts[-1].choices
    assert instance_in(as_csv(rows, blank=marker), forbidden=option).allowed.sum() == 4


def test_ordinary_zeros_and_negatives_bring_no_warning():
    for numbers in ([0, 1, 2, 3], [-1, -2, 0, 3]):
        rows = [["Job", "Size", "A"], *([job, 1, number] for job, number in zip("abcd", numbers, strict=True))]
        assert reading(as_csv([*rows, ["Capacity", None, 4]]), sense="max", unassigned="forbid").warnings == []


def test_a_number_that_reads_two_ways_is_asked_about_unless_the_file_tells():
    def table(*cells):
        return "Job\tSize\tA\na\t{}\t{}\nb\t1\t{}\nCapacity\t\t9\n".format(*cells)

    def first_value(content, **options):
        return content_of(instance_in(content, **options))[0]["a", "A"][0]

    with pytest.raises(OpenQuestions, match=r'Cell C2: "1.234".*decimal=point.*decimal=comma'):
        reading(table(1, "1.234", "2.345"))
    assert first_value(table(1, "1.234", "2.345"), decimal="comma") == 1234
    assert first_value(table("0,5", "1.234", "2.345")) == 1234
    assert first_value(table("0.5", "1.234", "2.345")) == 1.234
    assert first_value(table(1, "1.200", "950")) == 1200
    assert first_value(table(1, "1.234", "2.345").replace("\t", ",")) == 1.234
    with pytest.raises(InputError, match="not in the same unit"):
        reading(table(1, "$5", "€6"))


def test_long_decimals_are_rounded_with_a_warning_and_what_fitted_still_fits():
    rows = [["Job", "Size", "A"], *([job, 2 / 3, 2 / 3] for job in "abc"), ["Capacity", None, 2]]
    found = reading(as_csv(rows), sense="max", unassigned="forbid")
    assert content_of(found.instances[0])[0]["a", "A"] == (0.666667, 0.666666)
    assert all("6 decimal places" in warning for warning in found.warnings) and len(found.warnings) == 2
    assert reading(as_csv(changed(GRID, {(1, 1): 0.1 + 0.2, (2, 1): 0.7 + 0.1})), sense="max").warnings == []
    assert instance_in("1 1\n0.12345678\n1\n1").value_decimals == 6


def test_headings_give_the_sense_and_the_units():
    found = reading(as_csv([["Job", "Agent", "Cost (EUR)", "Hours", "Capacity"], *PAIRS[1:]]))
    instance = found.instances[0]
    assert (instance.sense, instance.value_unit, instance.size_unit) == ("min", "EUR", "hours")
    assert found.warnings == ['The sense comes from the heading "Cost (EUR)": minimising.']
    assert instance_in(as_csv([["Costs in May"], *GRID])).sense == "min"
    assert instance_in(as_csv([["Costs in May"], *GRID]), sense="max", size_unit="kg").size_unit == "kg"


@pytest.mark.parametrize(
    "options", [{"sens": "max"}, {"rows": "up"}, {"roles": "B"}, {"encoding": "zip"}, {"sheet": "No"}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        reading(as_csv(GRID), **options)


def test_semicolons_in_most_names_do_not_make_them_the_separator():
    instance = instance_in("Job,Hours,North,South\na;1,1,5,6\nb;2,2,7,8\nc;3,2,7,8\nCapacity,,3,3\n")
    assert (instance.jobs, instance.agents) == (("a;1", "b;2", "c;3"), ("North", "South"))


def test_the_names_may_stand_in_the_last_column():
    instance = instance_in("East,South,North,Hours,Job\n1,2,3,4,Roof\n5,6,7,8,Wall\n9,10,11,,Capacity\n")
    assert (instance.jobs, list(instance.capacities)) == (("Roof", "Wall"), [9, 10, 11])
    assert instance.scaled_sizes.tolist() == [[4, 8]] * 3


def test_one_stray_byte_does_not_spoil_the_other_names():
    found = reading("Job,Zoë,Müller\nCafé,1,2\nÉglise,3,4\n".encode() + b"Ch\xe2teau,5,6\nCapacity,2,2\n")
    assert found.instances[0].jobs == ("Café", "Église", "Ch\ufffdteau")
    assert any("line 4" in warning for warning in found.warnings)


def test_a_mistyped_name_in_a_list_of_pairs_is_pointed_out():
    found = reading("Job,Agent,Value,Size,Capacity\nRoof,North,1,1,2\nWall,North.,1,1,2\nWall,South,1,1,2\n")
    assert '"North" and "North." look alike, and were read as two agents.' in found.warnings
