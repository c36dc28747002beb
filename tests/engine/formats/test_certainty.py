"""A reading is sure only when the direction is stated, and nothing that could matter is left out or invented."""

import json

import pytest

import elbowroom
from elbowroom import InputError
from elbowroom.formats import read
from elbowroom.formats.bundles import File, bundled
from tests.engine.formats.files import as_csv, reading

GRID = [
    ["Job", "Hours", "Elm", "Oak", "Ash"],
    ["Weld", 3, 31, 45, 52],
    ["Paint", 4, 47, 38, 41],
    ["Sand", 2, 55, 36, 44],
    ["Glaze", 5, 39, 58, 33],
    ["Capacity", None, 8, 9, 7],
]
TRUCKS = "Truck,Capacity\nRed,90\nBlue,80\n"
WISHES = "Name,Choice 1,Choice 2\nIda,Judo,Choir\nBen,Choir,Judo\nUma,Judo,Choir\n"
ROTA = "Name,Early,Late\nIda,{0},{1}\nBen,{1},{0}\nUma,{0},{1}\nTom,{1},{1}\n"


def grid(title="Cost", column=None, rows=()):
    cells = [*(column or []), *[None] * len(GRID)]
    return as_csv([[title], *([*row, cell] for row, cell in zip(GRID, cells, strict=False)), *rows])


def files(**texts):
    return bundled(
        [File(f"{name}.csv", text if isinstance(text, bytes) else text.encode()) for name, text in texts.items()]
    ).content


def said(content, **options):
    """The doubts, or the refusal."""
    try:
        return " ".join(doubt.text for doubt in reading(content, **options).report.doubts)
    except InputError as refusal:
        return " ".join(refusal.problems)


@pytest.mark.parametrize(
    ("title", "sense"),
    [
        ("Costs by team", "min"),
        ("Match score", "max"),
        ("Rank (60 = best)", "max"),
        ("Rating (lower is better)", "min"),
    ],
)
def test_a_plain_heading_states_the_direction(title, sense):
    found = reading(grid(title))
    assert found.report.sure and found.instances[0].sense == sense


@pytest.mark.parametrize(
    "title", ["Preference", "Priority", "Value", "Risk score", "Lost profit", "Cost centre", "Score (1 = meh)"]
)
def test_any_other_direction_is_a_doubt_that_the_sense_settles(title):
    found = reading(grid(title))
    (doubt,) = found.report.doubts
    assert doubt.option == "sense" and "best" in doubt.text and next(iter(doubt.choices)) == found.instances[0].sense
    assert reading(grid(title), sense="min").report.sure


def test_whole_problems_without_a_direction_and_scores_that_look_like_ranks_are_not_sure():
    document = json.dumps({"values": [[1, 2], [3, 1]], "sizes": [[1, 1], [1, 1]], "capacities": [1, 1]})
    ranks = "Score,Elm,Oak,Ash\nIda,1,2,3\nBen,2,1,3\nUma,3,2,1\nTom,1,3,2\nPlaces,2,2,2\n"
    for content in (document, "2 2\n1 2\n3 1\n1 1\n1 1\n1 1\n", ranks):
        assert [doubt.option for doubt in reading(content).report.doubts] == ["sense"]
        assert reading(content, sense="max").report.sure


@pytest.mark.parametrize(
    ("words", "worth", "sense", "is_sure"),
    [
        (("Keen", "If needed"), (1, 5), "min", True),
        (("Keen", "If needed"), (5, 1), "max", True),
        (("Green", "Amber"), (1, 5), "max", False),
    ],
)
def test_words_that_order_themselves_give_the_direction(words, worth, sense, is_sure):
    typed = ",".join(f"{word}={number}" for word, number in zip(words, worth, strict=True))
    found = reading(ROTA.format(*words), worth=typed, rows="jobs", capacity="2")
    assert (found.instances[0].sense, found.report.sure) == (sense, is_sure)


@pytest.mark.parametrize(
    "column",
    [
        ["No.", 1, 2, 3, 4],
        ["Order ID", "K-7", "K-9", "M-2", "M-4"],
        ["Notes", "ring first", None, "side door", None],
        ["Email", "a@example.org", "b@example.org", "c@example.org", "d@example.org"],
        ["Comments"],
    ],
)
def test_a_harmless_column_leaves_the_reading_sure(column):
    assert said(grid(column=column)) == ""


@pytest.mark.parametrize(
    "column",
    [
        ["Grade", 2, 4, 4, 1],
        ["Zone", "coast", "hills", "coast", "hills"],
        ["Date", "2027-01-04", "2027-01-04", "2027-01-05", "2027-01-06"],
        ["Notes", None, "ideally Oak again", None, None],
        ["Notes", None, "must be done by day", None, None],
        ["Notes", None, "cancelled", None, None],
        ["Zone code", "A", "B", "A", "B"],
    ],
)
def test_any_other_column_is_one_doubt(column):
    (doubt,) = reading(grid(column=column)).report.doubts
    assert f'"{column[0]}"' in doubt.text
    assert reading(grid(column=column), roles="F=ignore").report.sure


def test_what_a_saved_mapping_has_passed_over_is_not_doubted_again():
    content = grid(column=["Zone", "coast", "hills", "coast", "hills"])
    mapping = json.dumps(reading(content).report.mapping)
    assert reading(content, mapping=mapping).report.sure
    assert '"Shift"' in said(content.replace("Zone", "Shift"), mapping=mapping)


def test_a_total_is_harmless_only_if_it_adds_up():
    assert said(grid(column=["Total", 128, 126, 135, 130])) == ""
    assert '"Total"' in said(grid(column=["Total", 20, 35, 12, 60]))


def test_a_table_or_a_rule_in_words_is_not_dropped_in_silence():
    assert '"budget"' in said(files(costs=grid(), budget="Region,Amount\nCoast,300\nHills,250\n"))
    assert "at most 2" in said(grid("Cost, with at most 2 jobs for each"))
    assert said(grid(rows=[[], ["Source: the office, in March"]])) == ""


def test_an_agent_that_was_only_typed_is_a_doubt():
    assert said(WISHES, capacity="2,Judo=3") == ""
    assert '"Chess"' in said(WISHES, capacity="2,Chess=3")


def test_without_a_goal_it_asks_what_is_wanted():
    assert "fewest agents" in said(files(items="Item,Size\nKeg,30\nTub,45\n", trucks=TRUCKS))
    profits = files(items="Item,Size,Profit\nKeg,30,4\nTub,45,9\n", trucks=TRUCKS)
    assert [doubt.option for doubt in reading(profits).report.doubts] == ["unassigned"]
    assert said(profits, unassigned="allow") == ""


def test_beside_opening_costs_a_job_costs_nothing():
    found = reading(
        files(items="Item,Size\nKeg,30\nTub,45\n", trucks="Truck,Capacity,Fixed cost\nRed,90,70\nBlue,80,60\n")
    )
    assert found.report.sure
    assert elbowroom.search(found.instances[0], method="bound", heap_size=1, workers=1).best.objective == 60


def test_a_marker_is_a_doubt_with_both_answers():
    content = grid().replace("47", "99999")
    (doubt,) = reading(content).report.doubts
    kept, forbidden = (reading(content, forbidden=choice) for choice in doubt.choices)
    assert kept.report.sure and kept.instances[0].allowed.all()
    assert forbidden.report.sure and not forbidden.instances[0].allowed.all()


def test_a_guessed_encoding_is_a_doubt_only_where_a_name_comes_out_in_two_ways():
    wishes = WISHES.replace("Choir", "Chöre")
    assert read(wishes.encode("cp1252"), "wishes.csv", {"capacity": "2"}).report.sure
    mixed = wishes.replace("Ida", "Zoë Käß Müß").encode().replace("Chöre".encode(), "Chöre".encode("cp1252"), 1)
    assert "Ch\ufffdre" in said(mixed, capacity="2")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Cost,Ely,Rye,Supply\nMill,4,6,50\nPit,5,3,60\nDemand,40,45,\n", "split"),
        (grid().replace("Glaze,5", "Glaze,15"), "split"),
        ("Stop,X,Y,Demand,Ready time,Due time\n0,40,50,0,0,900\n1,45,68,10,60,120\n2,42,66,30,15,70\n", "route"),
        (",Ely,Rye,Hove\nEly,0,12,30\nRye,12,0,21\nHove,30,21,0\n", "route"),
        (files(items="Box,Länge,Breite,Höhe\nA1,3,2,1\nA2,4,2,2\n", trucks=TRUCKS), '"Breite"'),
        (
            files(
                homes="Pupil,Lat,Long\nIda,51.2,0.4\nBen,51.6,0.1\n",
                schools="School,Lat,Long,Places\nEly,52.4,0.2,2\nRye,50.9,0.7,2\n",
            ),
            "distance",
        ),
    ],
    ids=["transport", "too large", "time windows", "from and to", "boxes", "coordinates"],
)
def test_what_we_cannot_do_is_named(content, words):
    assert words in said(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (grid("Cost (Oak is away)"), "Oak is away"),
        (as_csv([["Cost"], [None, None, "Coast", "Coast", "Hills"], *GRID]), '"Coast"'),
        ("Cost,Elm,Oak\nWeld,3,4\nPaint,4,2\nSand,5,5\nSeniority,3,1\nCapacity,2,2\n", '"Seniority"'),
        (files(pupils=WISHES, clubs="Club,Places,Choice 1,Choice 2\nJudo,2,Ida,Uma\nChoir,2,Ben,Ida\n"), "choices too"),
        (files(pupils=f"{WISHES}test,Judo,Choir\n", clubs="Club,Places\nJudo,2\nChoir,2\n"), '"test"'),
    ],
    ids=["a name in the title", "a band", "a heading as a job", "both sides choose", "a trial answer"],
)
def test_what_would_pass_unseen_is_named(content, words):
    assert words in said(content)


@pytest.mark.parametrize(
    ("name", "title", "is_sure"),
    [
        ("Costs 2026.csv", "", True),
        ("cost centre.csv", "", False),
        ("ranks.csv", "", False),
        ("costs.csv", "Preference", False),
    ],
)
def test_a_lone_files_plain_name_states_the_direction(name, title, is_sure):
    found = read(grid(title).encode(), name, {})
    assert found.report.sure == is_sure == (found.instances[0].sense == "min")


def test_the_times_of_tasks_are_no_timestamps():
    times = [f"2026-05-04 1{hour}:00" for hour in range(4)]
    rows = [[row[0], time, *row[1:]] for row, time in zip(GRID, ["Completion time", *times, None], strict=True)]
    assert "Completion time" in said(as_csv(rows), sense="min")


@pytest.mark.parametrize(("use", "limit"), [("RAM needed", "RAM available"), ("gpu_req", "gpu_total")])
def test_what_is_needed_is_a_measure_where_the_agents_have_it(use, limit):
    jobs = f"Job,Hours,Profit,{use}\nWeld,3,9,7\nPaint,4,8,2\n"
    found = reading(files(jobs=jobs, teams=f"Team,Capacity,{limit}\nElm,8,7\nOak,9,8\n"))
    assert len(found.instances[0].extra_limits) == 2 and found.instances[0].needs is None


def test_splits_and_boxes_are_named_in_other_words_too():
    assert "cannot split" in said("Cost,Leeds,York,Available\nNeeded,40,30,\nMill,4,6,35\nYard,5,3,35\n")
    boxes = "Box,Length,Width,Depth\nTea,3,4,5\nJam,2,2,6\n"
    assert "three dimensions" in said(files(boxes=boxes, trucks=TRUCKS))
