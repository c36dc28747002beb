"""Each example on the page about files is read, and has to give what the page says."""

import json
import re
from decimal import Decimal

import pytest

import elbowroom
from elbowroom.formats import file_limits, read
from elbowroom.formats.lp_mps import write_model
from elbowroom.formats.options import BESIDE_A_RECIPE, OVERRULING_A_RECIPE
from elbowroom.formats.roles import ROLES
from elbowroom.model import validation
from elbowroom.model.description import Description
from tests.manual.pages import Passage

FILES = Passage.of_page("files")
(FIRST_EXAMPLE,) = FILES.section("A first example").blocks("csv")


def example(heading, language="csv"):
    return FILES.section(heading).blocks(language)[0]


def reading(text, filename="example.csv", **options):
    return read(text.encode(), filename, options)


def problem(text, filename="example.csv", **options):
    return Description.of(reading(text, filename, **options).instances[0])


def sure_problem(text, **options):
    found = reading(text, **options)
    assert found.report.doubts == []
    return Description.of(found.instances[0])


def figures(described):
    """All that decides a plan."""
    by_pair = (described.values, described.sizes_by_period)
    return described.sense, described.jobs, described.agents, by_pair, described.capacities_by_period


def values_of(described, job):
    position = described.jobs.index(job)
    return {agent: row[position] for agent, row in zip(described.agents, described.values, strict=True)}


def options_in(heading):
    """Those that the section writes as `name=text`."""
    return dict(re.findall(r"`([a-z_]+)=(.+?)`", FILES.section(heading).text))


def test_the_first_example():
    first = sure_problem(FIRST_EXAMPLE)
    best = elbowroom.search(first.instance(), method="bound", workers=1).best
    roof = values_of(first, "Roof")
    north, south = first.capacities_by_period[0]
    assert first.sense == "max"
    assert values_of(first, "Porch")["South"] is None
    assert best.assignment == (2, 1, 1)
    FILES.section("A first example").says(
        f"earns {roof['North']} if North does it, and {roof['South']} if South does",
        f"The roof takes {first.sizes_of(0, 0)[0]} hours",
        f"North has {north} hours, and South has {south}",
        f"worth {best.objective:,}. It gives the porch and the shed to North, and the roof to South",
    )
    FILES.section("The problem, for another solver").says(f"has −{best.objective:,}")


def test_doubts_questions_and_file_names():
    unstated = FIRST_EXAMPLE.replace("Profit", "Job")
    for filename in ("example.csv", "rankings.csv", "scores.csv"):
        assert [doubt.option for doubt in reading(unstated, filename).report.doubts] == ["sense"]
    assert reading(unstated, "costs.csv").report.doubts == []
    assert problem(unstated, "costs.csv").sense == "min"
    with pytest.raises(elbowroom.InputError, match="capacities are missing"):
        reading(FIRST_EXAMPLE.partition("Capacity")[0])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (example("A row for each pair"), {}),
        (example("Several tables"), {}),
        (example("Roles"), options_in("Roles")),
        (example("Roles"), {"mapping": example("A saved mapping", "json")}),
        (example("JSON", "json"), {}),
    ],
    ids=["pairs", "several tables", "roles", "mapping", "json"],
)
def test_the_same_problem_as_the_first_example(text, options):
    assert figures(sure_problem(text, **options)) == figures(problem(FIRST_EXAMPLE))


def test_two_lists():
    heading = "A list of jobs and a list of agents"
    roof = values_of(sure_problem(example(heading)), "Roof")
    FILES.section(heading).says(f"900 − 8 × 40 = {roof['North']}.")


def test_ranked_choices():
    text = example("Ranked choices")
    with pytest.raises(elbowroom.InputError, match="option capacity"):
        reading(text)
    assert values_of(sure_problem(text, capacity="1"), "Ada") == {"Art": 1, "Chess": 2, "Film": None}
    ada = values_of(sure_problem(text, **options_in("Ranked choices")), "Ada")
    FILES.section("Ranked choices").says("Ada costs {Art} in Art, {Chess} in Chess and {Film} in Film".format(**ada))


def test_words():
    heading = "Words in place of numbers"
    with pytest.raises(elbowroom.InputError, match="option worth"):
        reading(example(heading))
    assert values_of(sure_problem(example(heading), **options_in(heading)), "Ada") == {"Mon": 2, "Tue": None, "Wed": 1}


def test_the_form():
    form = sure_problem(example("Forms"), capacity="1")
    assert sorted(form.jobs) == ["Ada", "Ben", "Cleo"]
    assert values_of(form, "Ben") == {"Art": 1, "Chess": None, "Film": 2}
    assert values_of(form, "Ada") == {"Art": None, "Chess": 1, "Film": 2}
    (warning,) = reading(example("Forms"), capacity="1").warnings
    assert "Art, Chess" in warning and "Chess, Film" in warning


@pytest.mark.parametrize("row", FILES.section("Cells").table("The cell"), ids=lambda row: row[1])
def test_a_cell_among_values(row):
    spellings, meaning, _ = row
    for cell in re.findall("`(.+?)`", spellings):
        text = FIRST_EXAMPLE.replace("410,", f'410,"{cell}"')
        if meaning == "An error":
            with pytest.raises(elbowroom.InputError, match="Cell D3"):
                reading(text)
        else:
            expected = None if meaning == "Forbidden" else Decimal(meaning)
            assert values_of(problem(text), "Porch")["South"] == expected


def test_times_as_sizes():
    timed = problem(FIRST_EXAMPLE.replace("Roof,8", "Roof,7:30").replace(",14", ",40:00"))
    size = timed.sizes_of(0, 0)[0]
    capacity = timed.capacities_by_period[0][1]
    FILES.section("Cells").says(f"`7:30` is {size}, and `40:00` is {capacity:.0f}.")


def test_or_library():
    found = problem(example("OR-Library", "text"), "example.txt")
    assert values_of(found, "Job 2") == {"R1": 410, "R2": 300}
    assert found.capacities_by_period == [[12, 14]]


def test_the_row_of_the_model():
    model = write_model(reading(FIRST_EXAMPLE).instances[0], "lp").decode()
    assert example("The problem, for another solver", "text") in model


def test_the_json_needs_only_three_fields():
    fields = json.loads(example("JSON", "json"))
    least = {name: fields[name] for name in ("values", "sizes", "capacities")}
    assert problem(json.dumps(least)).values == problem(FIRST_EXAMPLE).values


def test_every_role_is_explained():
    FILES.section("Roles").says(*(f"`{role}" for role in ROLES))


def test_the_options_beside_a_recipe():
    overruling, applying, _ = FILES.section("With a recipe").table("Option")
    assert set(re.findall("`(.+?)`", overruling[0])) == set(OVERRULING_A_RECIPE)
    assert set(re.findall("`(.+?)`", applying[0])) == set(BESIDE_A_RECIPE) - set(OVERRULING_A_RECIPE)


def test_the_limits():
    upload = f"{file_limits.MAX_BYTES >> 20} MB"
    workbooks = f"{file_limits.MAX_UNPACKED_BYTES >> 20} MB"
    counts = (
        file_limits.MAX_SHEETS,
        validation.MAX_AGENTS,
        validation.MAX_JOBS,
        validation.MAX_PAIRS,
        file_limits.MAX_NAME_LENGTH,
    )
    stated = [most for _, most in FILES.section("Limits").table("What")]
    assert stated[:-1] == [upload, upload, workbooks, *(f"{count:,}" for count in counts)]
