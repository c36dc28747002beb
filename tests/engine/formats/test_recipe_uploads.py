"""How a recipe and its tables get in."""

import json
from decimal import Decimal
from itertools import permutations

import pytest

import elbowroom
from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.native import write_json
from elbowroom.formats.options import BESIDE_A_RECIPE, CHOICES, UPLOAD_OPTIONS
from elbowroom.formats.writing import write_xlsx
from elbowroom.model.errors import InputError
from tests.recipe_tables import FIELDS, STAFF, TABLES, VALUES, WORK, recipe


def reading(files, **options):
    file = bundled([File(name, content) for name, content in files])
    return read(file.content, file.name, options)


def values_of(files, **options):
    return reading(files, **options).instances[0].scaled_values.tolist()


def workbook(sheet, table):
    return write_xlsx({sheet: [line.split(",") for line in table.decode().splitlines()]})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe_is_known_by_its_content_wherever_it_stands(encoding):
    for files in permutations([*TABLES, ("notes.txt", recipe().encode(encoding))]):
        assert values_of(files) == VALUES


def test_load_takes_it_in_every_form(tmp_path):
    folder = tmp_path / "week"
    folder.mkdir()
    for name, content in [*TABLES, ("how.json", recipe().encode()), (".DS_Store", b"\0")]:
        (folder / name).write_bytes(content)
    tables = [folder / name for name, _ in TABLES]
    how = folder / "how.json"
    (tmp_path / "all.zip").write_bytes(bundled([File(path.name, path.read_bytes()) for path in (how, *tables)]).content)
    loaded = [elbowroom.load(tables, recipe=given) for given in (recipe(), FIELDS, how, str(how))]
    loaded += [elbowroom.load(given) for given in ([how, *tables], folder, tmp_path / "all.zip")]
    assert [instance.scaled_values.tolist() for instance in loaded] == [VALUES] * 7
    assert [instance.name for instance in loaded[-3:]] == ["work", "week", "all"]
    assert elbowroom.load(tables, recipe=FIELDS | {"capacity": Decimal("20.5")}).capacities == [41, 41]


def test_a_lone_table_goes_by_its_files_name():
    sides = {side: {"table": "work1", "name": f"{side[:-1]}[Task]"} for side in ("jobs", "agents")}
    lone = recipe(**sides, value="job[Price]", allowed=[], capacity=20)
    assert values_of([("Work1.csv", WORK)], recipe=lone) == [[80, 50, 40]] * 3


@pytest.mark.parametrize(("file", "sheet"), [("work.xlsx", "Tasks"), ("export.xlsx", "Work")])
def test_a_workbook_with_one_sheet_goes_by_either_name(file, sheet):
    assert values_of([(file, workbook(sheet, WORK)), TABLES[1]], recipe=recipe()) == VALUES


def test_a_file_with_a_longer_name_stands_in_with_a_warning_unless_two_could():
    files = [("work (1).csv", WORK), TABLES[1]]
    assert reading(files, recipe=recipe()).warnings == [
        'No table is called "work", so "work (1)" was read in its place.'
    ]
    for unclear in ([*files, ("work (2).csv", WORK)], [("workers.csv", WORK), TABLES[1]]):
        with pytest.raises(InputError, match='there is no table "work"'):
            reading(unclear, recipe=recipe())


def test_options_overrule_the_recipe_and_are_written_into_it():
    words = {"value_unit": "EUR", "size_unit": "days", "job_noun": "chore", "agent_noun": "hand"}
    found = reading(TABLES, recipe=recipe(), sense="min", unassigned="fewest", max_agents="1", **words)
    (instance,) = found.instances
    assert (instance.sense, instance.value_unit, instance.size_unit) == ("min", "EUR", "days")
    assert (instance.nouns.job, instance.nouns.agent) == ("chore", "hand")
    assert instance.place_most and instance.optional.all() and instance.rules[0].count == 1
    again = reading(TABLES, recipe=found.report.recipe, unassigned="fewest", max_agents="1")
    assert write_json(again.instances[0]) == write_json(instance)


def test_the_decimal_mark_and_the_encoding_apply():
    staff = STAFF.decode().replace(",", ";").replace("Ann;20", "Łucja;1,500").encode("cp1250")
    files = [TABLES[0], ("staff 2027.csv", staff)]
    for mark, expected in (("comma", 785), ("point", -1420)):
        (instance,) = reading(files, recipe=recipe(), decimal=mark, encoding="cp1250").instances
        assert (instance.agents[0], instance.scaled_values[0, 0]) == ("Łucja", expected)


@pytest.mark.parametrize("option", sorted(UPLOAD_OPTIONS.keys() - {*BESIDE_A_RECIPE, "recipe", "mapping"}))
def test_every_other_option_is_refused_by_name(option):
    text = "B=size" if option == "roles" else CHOICES.get(option, ["2"])[0]
    with pytest.raises(InputError, match=f"The option {option} does not go with a recipe"):
        reading(TABLES, recipe=recipe(), **{option: text})


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (
            [*TABLES, ("a.json", recipe().encode())],
            {"recipe": recipe(sense="min")},
            '2 recipes, in the option.*"a.json"',
        ),
        ([*TABLES, ("a.json", recipe().encode()), ("b.json", recipe(value=1).encode())], {}, '"a.json" and "b.json"'),
        ([("a.json", recipe().encode())], {}, "a recipe without its tables"),
        ([("whole.json", b'{"values": [[1]]}')], {"recipe": recipe()}, '"whole.json" is JSON'),
        ([("empty.csv", b"")], {"recipe": recipe()}, "no table for the recipe"),
        (TABLES, {"recipe": recipe(), "mapping": "{}"}, "A recipe and a mapping"),
        ([*TABLES, TABLES[0]], {"recipe": recipe()}, '2 tables are called "work"'),
        ([*TABLES, ("a.json", recipe()[:-9].encode())], {}, "The recipe is not valid JSON"),
        ([*TABLES, ("a.json", json.dumps({"sense": "max"}).encode())], {}, 'it needs "format"'),
    ],
)
def test_refusals(files, options, message):
    with pytest.raises(InputError, match=message):
        reading(files, **options)
