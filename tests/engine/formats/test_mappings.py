"""Roles and saved mappings can say all that the model holds, and what they leave open is asked."""

import contextlib
import io
import json
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elbowroom import InputError
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.report import OpenQuestions
from elbowroom.formats.roles import ROLES
from elbowroom.model.rule_fields import rule_fields
from tests.engine.formats.files import (
    CAPACITY_TABLE,
    GRID,
    PAIRS,
    SIZE_TABLE,
    VALUE_TABLE,
    as_csv,
    as_xlsx,
    changed,
    content_of,
    instance_in,
    is_clean,
    reading,
)
from tests.engine.formats.generated import all_of, generated
from tests.engine.formats.test_hostile import repacked
from tests.engine.formats.test_planners_sheets import as_upload

# No heading here means anything to the reader.
FOREIGN = """Munka,Ido,Tomeg,Fo,Eszak,Del,Kelet,Most,Rogzit,Kulon
Teto,8,30,1,900,750,700,Eszak,,Kert
Konyha,6,10,2,620,700,580,Del; Kelet,,
Ablak,5,12,1,410,,450,Kelet,Kelet,
Kert,4,0,1,300,380,330,,,
Keret,,,,16,14,12,,,
Also,,,,4,,,,,
Teher,,,,40,30,30,,,
Dij,,,,10,20,30,,,
"""
FOREIGN_ROLES = "B=size,C=measure,D=needs,H=current,I=fixed,J=apart,6=capacity,7=minimum,8=limit,9=opening_cost"


def asked(content, **options):
    with pytest.raises(OpenQuestions) as raised:
        reading(content, **options)
    return raised.value.questions


def test_roles_alone_import_every_part_of_the_model():
    found = reading(FOREIGN, roles=FOREIGN_ROLES, sense="max", max_agents="3")
    fields = rule_fields(found.instances[0])
    assert fields["measures"]["Tomeg"]["sizes"] == [30, 10, 12, 0] and fields["needs"] == [1, 2, 1, 1]
    assert fields["current"] == ["Eszak", ["Del", "Kelet"], "Kelet", None] and fields["opening_costs"] == [10, 20, 30]
    assert fields["rules"] == [{"fixed": ["Ablak", "Kelet"]}, {"apart": ["Teto", "Kert"]}, {"max_agents": 3}]
    assert [(each["measure"], each.get("at_least") or each["at_most"]) for each in fields["limits"]] == [
        ("size", 4),
        *(("Tomeg", most) for most in (40, 30, 30)),
    ]
    longer = FOREIGN.replace("Keret,", "Lepcso,6,5,1,480,430,400,,,\nKeret,")
    again = instance_in(longer, mapping=json.dumps(found.report.mapping))
    assert again.jobs[-1] == "Lepcso" and rule_fields(again)["limits"] == fields["limits"] and len(again.rules) == 3
    with pytest.raises(InputError, match='no row headed "Keret", which the mapping reads as capacity'):
        reading(FOREIGN.replace("Keret", "Max"), mapping=json.dumps(found.report.mapping))


def test_a_line_that_is_new_next_week_is_not_taken_for_a_job():
    rows = [["Student", "Bees", "Kelp"], *([name, 1, 2] for name in ("Ana", "Bo", "Cy", "Di")), ["Places", 3, 3]]
    mapping = json.dumps(reading(as_csv(rows), sense="min").report.mapping)
    instance = instance_in(as_csv([*rows, ["Minimum", 1, 1]]), mapping=mapping)
    assert len(instance.jobs) == 4 and len(instance.extra_limits) == 2


def test_a_range_says_what_its_cells_hold():
    rows = "Job,N,S,N,S\nRoof,9,7,2,3\nWall,6,8,4,5\nPath,1,2,1,1\nCapacity,,,6,6\n"
    pairs, capacities, _ = content_of(instance_in(rows, roles="B2:C4=value,D2:E4=size"))
    assert (pairs["Wall", "S"], capacities) == ((8, 5), {"N": 6, "S": 6})
    mapping = json.dumps(reading(rows, roles="D2:E4=size").report.mapping)
    assert content_of(instance_in(rows, mapping=mapping))[0] == pairs


def test_whatever_is_left_out_is_named_and_figures_bring_a_warning():
    rows = [
        [*row, *more]
        for row, more in zip(GRID, [["Town", "Age", "Urgent"], *[["Ash", 40, "Yes"]] * 4, [None] * 3], strict=True)
    ]
    found = reading(as_xlsx({"Plan": [["Week 12"], *rows], "Fuel": [["Van", "Litres"], ["One", 5], ["Two", 6]]}))
    notes, warned = " ".join(found.report.notes), " ".join(found.warnings)
    assert all(name in notes for name in ('"Week 12"', '"Town"'))
    assert all(name in warned for name in ('"Age"', '"Urgent"', '"Fuel"'))


CHOICES = (
    "Student,1st choice,2nd choice\nAna,{0},{1}\nBo,{0},{2}\nCy,{1},{0}\n\nTopic,Places\nBees,1\nKelp,1\nMoths,1\n"
)


@pytest.mark.parametrize(
    "content",
    [
        CHOICES.format("Bees", "kelp", "Moths"),
        CHOICES.format(1, 2, 3),
        CHOICES.format("Bees", "Kelp", "Moths")
        .replace("1st choice,2nd choice", "Wishes")
        .replace("s,K", "s; K")
        .replace("s,M", "s; M")
        .replace("p,B", "p; B"),
    ],
)
def test_choices_by_name_by_number_or_in_one_cell(content):
    instance = instance_in(content)
    assert instance.sense == "min" and instance.scaled_values.T.tolist() == [[1, 2, 0], [1, 0, 2], [2, 1, 0]]
    assert instance_in(content, choice_costs="1,4", last_resort="9").scaled_values.T.tolist()[0] == [1, 4, 9]
    assert instance.allowed.sum() == 6


def test_units_are_converted_or_asked_about():
    def sheet(size, capacity):
        return f"Job,{size},A,B\nRoof,20,5,6\nWall,100,7,8\n{capacity},,2,1\n"

    minutes = instance_in(sheet("Time (min)", "Available hours"))
    assert (minutes.capacities, minutes.size_unit) == ([120, 60], "min")
    assert instance_in(sheet("Weight (t)", "Capacity (kg)")).scaled_sizes[0].tolist() == [20_000, 100_000]
    assert [(each.option, each.suggestion) for each in asked(sheet("Days", "Max hours"))] == [("size_factor", "8")]


def test_a_size_is_never_held_against_the_limit_of_another_measure():
    assert asked("Job,Hours,RAM,A,B\nRoof,5,8,1,2\nWall,7,4,3,4\nMax RAM,,,16,16\n")[0].option == "capacity"


def test_hours_alone_are_not_taken_for_mere_values():
    content = "Hours,A,B\nRoof,5,6\nWall,7,8\nAvailable hours,9,9\n"
    (question,) = asked(content)
    assert content_of(instance_in(content, roles=next(iter(question.choices))))[0]["Wall", "B"] == (8, 8)


def test_typed_capacities_fill_in_and_can_name_the_agents():
    assert instance_in(as_csv(changed(GRID, {(5, 3): None})), capacity="7").capacities == [12, 7, 10]
    listed = instance_in("Job,Hours\nRoof,5\nWall,7\n", capacity="North=9,South, east=8", minimum="2")
    assert (listed.agents, listed.capacities, len(listed.extra_limits)) == (("North", "South, east"), [9, 8], 2)


def test_skills_and_groups_from_lists():
    instance = instance_in(
        as_xlsx(
            {
                "Jobs": [["Job", "Hours", "Skill"], ["Roof", 5, "Heights"], ["Tap", 3, "Plumbing"], ["Path", 2, None]],
                "Crews": [
                    ["Crew", "Hours", "Skills", "Yard"],
                    ["A", 9, "heights, plumbing", "Quay"],
                    ["B", 8, "Plumbing", "Quay"],
                ],
                "Yards": [["Yard", "Limit"], ["Quay", 12]],
            }
        )
    )
    assert instance.allowed.tolist() == [[True] * 3, [False, True, True]] and instance.capacities == [9, 8]
    (limit,) = rule_fields(instance)["limits"]
    assert limit.pop("label") == {"text": "Quay", "columns": ["agent[Yard]"]}  # Its name is as private as that column.
    assert limit == {"name": "Quay", "measure": "size", "agents": ["A", "B"], "at_most": 12}


@pytest.mark.parametrize(
    "cell",
    [
        b'<c t="e" r="C2"><v>#REF!</v></c>',
        b"<c r='C2' t='e'><v>#REF!</v></c>",
        b'<x:c r="C2" t="e" xmlns:x="X"><x:v>#REF!</x:v></x:c>',
    ],
)
def test_an_error_cell_is_found_however_its_xml_is_written(cell):
    def replaced(xml):
        old = b'<c r="C2" t="n"><v>1200.5</v></c>'
        assert old in xml
        return xml.replace(old, cell.replace(b'"X"', b'"http://schemas.openxmlformats.org/spreadsheetml/2006/main"'))

    with pytest.raises(InputError, match='C2: the value "#REF!"'):
        reading(repacked(as_xlsx({"Plan": GRID}), "xl/worksheets/sheet1.xml", replaced))


def test_times_in_a_list_of_pairs_are_sizes():
    rows = [
        ["Job", "Agent", "Cost", "Time", "Capacity"],
        ["Roof", "A", 5, "7:30", "9:00"],
        ["Roof", "B", 6, "0:45", "8:00"],
    ]
    assert content_of(instance_in(as_csv(rows)))[0] == {("Roof", "A"): (5, 7.5), ("Roof", "B"): (6, 0.75)}


def test_a_sheet_of_values_without_rows_is_refused():
    with pytest.raises(InputError, match='no rows in the table "Profit"'):
        reading(as_xlsx({"Profit": VALUE_TABLE[:1], "Hours": SIZE_TABLE, "Capacity": CAPACITY_TABLE}))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Freight $/t,A,B,Weight (t)\nRoof,2,3,10\nWall,4,5,20\nCapacity,30,30,\n", {}, {("Wall", "B"): (100, 20)}),
        ("Revenue,A,B\nRoof,$12k,$9.5k\nWall,$8k,$7k\nCapacity,2,2\n", {}, {("Roof", "B"): (9500, 1)}),
        ("Name,Rank the wards\nAna,P;Q;\nBo,Q;P;\nCy,P;Q;\n", {"capacity": "2"}, {("Bo", "P"): (2, 1)}),
        (",Mon,,Tue,\n,9:00,10:00,9:00,10:00\nAna,x,,,x\nBo,,x,x,\nPlaces,1,1,1,1\n", {}, {("Bo", "Tue 9:00"): (1, 1)}),
    ],
)
def test_shapes_that_fresh_sheets_had(content, options, expected):
    assert expected.items() <= content_of(instance_in(content, **options))[0].items()


def test_subtotals_bookings_and_numbers_among_words():
    rows = "Job,Hours,A,B\nRoof,4,1,2\nNorth subtotal,4,1,2\nWall,3,5,6\nSouth subtotal,3,5,6\n"
    rows += "Capacity,,9,9\nBooked,,2,0\n"
    assert (instance_in(rows).jobs, instance_in(rows).capacities) == (("Roof", "Wall"), [7, 9])
    words = "Student,A,B\nAna,Keen,Meh\nBo,Meh,Keen\nCy,Keen,Keen\nDi,Meh,Meh\nPulpits,2,3\n"
    assert next(iter(asked(words, capacity="2", worth="Keen=2,Meh=1")[0].choices)) == "6=capacity"


def zipped(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number}.csv", content)
    return packed.getvalue()


def test_the_limits_hold_for_all_files_together():
    assert is_clean(zipped(as_csv(PAIRS)))
    for content, limit in [
        (zipped(*[b"1" * 13 * 2**20] * 2), "25 MB"),
        (zipped(*["a,b\n1,2"] * 101), "limit of 100"),
        (zipped(as_csv(GRID), zipped("a,b")), "zip within a zip"),
        (zipped(*["a,b,c,d,e,f,g,h,i,j\n" * 410_000] * 2), "1,000,000 pairs"),
    ]:
        with pytest.raises(InputError, match=limit):
            reading(content)
    with pytest.raises(InputError, match="25 MB"):
        bundled([File("a.csv", b"1" * 13 * 2**20)] * 2)


KEYS = ["A", "B", "C", "F", "1", "2", "3", "8", "B2:C5", "A1:Z99", "B:D", "2:4", "#2!B", "#2!A1:Z99", "#1!A3:Z3"]
ANY_ROLE = st.sampled_from([*ROLES, "cells:size", "cells:measure:RAM", "limit:RAM", "minimum:jobs"])
TYPED = {
    "capacity": ["3", "0", "Alder=2", "x=", "-1", "1e99", "unlimited"],
    "minimum": ["1", "9,Alder=1"],
    "needs": ["2", "0", "3-1"],
    "worth": ["x=2,blank=0", "=", "Yes=none"],
    "size_factor": ["8", "0", "0.0000001"],
    "choice_costs": ["1", "3,2,1", ","],
    "per_unit": ["yes"],
    "rows": ["jobs", "agents", "pairs"],
}


@settings(max_examples=4 * settings().max_examples)
@given(
    st.integers(0, 200),
    st.lists(st.builds("{}={}".format, st.sampled_from(KEYS), ANY_ROLE), max_size=4).map(",".join),
    st.just({}) | st.fixed_dictionaries({}, optional={name: st.sampled_from(texts) for name, texts in TYPED.items()}),
)
def test_any_roles_give_a_problem_or_a_refusal(seed, roles, typed):
    with contextlib.suppress(InputError):
        assert instance_in(as_upload(generated(seed).sheets), roles=roles, **typed).jobs


@st.composite
def tampered(draw, value):
    odd = st.sampled_from([None, 0, -3, 10**9, "", "x", "pairs", "groups", "ignore", "header", "size", "job", [], {}])
    if draw(st.integers(0, 24)) == 0:
        return draw(odd | ANY_ROLE)
    if isinstance(value, dict):
        return {name: draw(tampered(each)) for name, each in value.items()}
    return [draw(tampered(each)) for each in value if draw(st.integers(0, 9))] if isinstance(value, list) else value


@given(st.data(), st.integers(0, 60), st.booleans())
def test_any_mapping_gives_a_problem_or_a_refusal(data, seed, is_its_file):
    with contextlib.suppress(InputError):
        mapping = reading(as_upload(generated(seed).sheets)).report.mapping
        mapping["tables"] = data.draw(tampered(mapping["tables"]))
        content = as_upload(generated(seed + (not is_its_file)).sheets)
        assert all_of(instance_in(content, mapping=json.dumps(mapping)))
