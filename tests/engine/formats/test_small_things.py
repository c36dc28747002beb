"""Comments, prose, spaces, missing headings and strangers' names refuse no file. Other kinds of problem do."""

import json

import pytest

from elbowroom.formats import Upload, read, read_upload, uploads
from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.lp_mps import write_model
from elbowroom.formats.mentions import Mentions
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from tests.engine.formats.files import as_xlsx, content_of, instance_in, reading

COSTS = "Cost,North,South\nRoof,4,7\nDoor,5,3\nWall,6,8\nCapacity,2,2\n"
CREWS = "Crew,Capacity\nNorth,2\nSouth,2\n"
PROSE = "This sheet was made for the spring, and is kept by the office."


def cells_of(text):
    (sheet,) = Upload(text.encode(), "file.txt").named_sheets(Options(), ImportReport())
    return ["|".join(row).rstrip("|") for row in sheet.rows]


def of_files(texts, **options):
    file = bundled([File(name, text.encode()) for name, text in texts.items()])
    return read(file.content, file.name, options)


def doubt_about(found, words):
    (doubt,) = [doubt for doubt in found.report.doubts if words in doubt.text]
    return doubt


def merging(*ranges):
    return lambda workbook: [workbook.active.merge_cells(each) for each in ranges]


@pytest.mark.parametrize(
    "comment", ["# added later, by Sam, I think, or Jo", '// a; b, "c', "% draft", "#####", "#todo"]
)
@pytest.mark.parametrize("line", [0, 1, 3, 5])
def test_a_comment_changes_nothing(comment, line):
    lines = COSTS.splitlines()
    found = reading("\n".join([*lines[:line], comment, *lines[line:]]))
    assert content_of(found.instances[0]) == content_of(instance_in(COSTS))
    assert found.report.sure


@pytest.mark.parametrize(
    "text",
    [
        "#,Name,Hours\n1,Ann,2\n2,Bob,3",
        "Ticket,A,B\n#12,1,2\nOther,2,1\n# of places,1,1\n% available,50,60",
        "Channel,A,B\n#general,1,2\n#random,2,1\nCapacity,2,2",
    ],
)
def test_a_sign_may_be_data(text):
    assert cells_of(text) == text.replace(",", "|").splitlines()


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(("separator", "within"), [(",", ";"), (";", ","), ("\t", ";")])
def test_line_breaks_in_a_cell_do_not_hide_the_separator(separator, within, line_end):
    wishes = f"Art{within}Judo"
    remark = f'"Says ""no"".\nOr{within} maybe\nyes{within} or\nnot"'
    rows = [["Name", "Remark", "Wishes"], ["Ana", remark, wishes], ["Bo", "", wishes], ["Cy", "", wishes]]
    text = line_end.join(map(separator.join, rows))
    assert cells_of(text) == [
        "Name|Remark|Wishes",
        f'Ana|Says "no". Or{within} maybe yes{within} or not|{wishes}',
        f"Bo||{wishes}",
        f"Cy||{wishes}",
    ]


def test_a_comment_may_be_the_header_or_a_title():
    assert cells_of("# By Ann, in May\n# Wer,Nord,Süd\nx,1,2\ny,2,1")[:2] == ["Wer|Nord|Süd", "x|1|2"]
    assert cells_of("# By Ann, in May\n" + CREWS)[0] == "Crew|Capacity"
    table = "Job,A,B\nx,1,2\ny,2,1\nz,3,{}\n"
    instance = instance_in(f"# Cost\n{table.format(4)}Capacity,9,9\n# Hours\n{table.format(5)}")
    assert instance.sense == "min"
    assert content_of(instance)[0]["z", "B"] == (4, 5)


def test_a_table_pasted_from_markdown_and_dashes_for_units():
    header, *lines = (f"| {line.replace(',', ' | ')} |" for line in COSTS.splitlines())
    markdown = "\n".join(["```", header, "|:---|---|---|", *lines, "```"])
    for text in (markdown, COSTS.replace("Roof", ",-,-\nRoof")):
        found = reading(text)
        assert content_of(found.instances[0]) == content_of(instance_in(COSTS))
        assert found.report.sure


def test_a_guessed_cut_is_a_doubt_and_can_be_undone():
    text = COSTS.replace("Capacity", "\nRush jobs by cost\nPipe,4,5\nTile,1,1\nCapacity").replace("2,2", "3,3")
    _, same_table = doubt_about(reading(text), "start of another table").choices
    assert instance_in(text, roles=same_table).jobs == ("Roof", "Door", "Wall", "Pipe", "Tile")


def test_a_row_that_is_commented_out_is_a_doubt_that_either_answer_settles():
    text = COSTS.replace("Door", "#Door")
    comment, job, _ = doubt_about(reading(text), "starts like a comment").choices
    for roles, jobs in ((comment, ("Roof", "Wall")), (job, ("Roof", "#Door", "Wall"))):
        found = reading(text, roles=roles)
        assert found.instances[0].jobs == jobs
        assert found.report.sure


def test_a_comment_that_states_a_rule_is_a_doubt():
    assert doubt_about(reading(COSTS + "# Roof cannot go to South"), "not followed")


def test_a_recipe_sees_no_comments_or_prose():
    rows = [[PROSE, None, None, None, PROSE], [], ["Job", "Hours"], ["Roof", 1], ["# late"], ["Door", 1], [PROSE]]
    content = as_xlsx({"Jobs": rows, "Crews": [["Crew"], ["North"]]}, merging("A1:C2", "E1:G2", "A7:D7"))
    recipe = {
        "format": "elbowroom-recipe",
        "version": 1,
        "sense": "min",
        "jobs": {"table": "Jobs", "name": "job[Job]"},
        "agents": {"table": "Crews", "name": "agent[Crew]"},
        "capacity": 2,
    }
    assert instance_in(content, recipe=json.dumps(recipe)).jobs == ("Roof", "Door")


def test_prose_beside_a_table_is_no_part_of_it():
    rows = [["Cost", "North", "South", None, PROSE], ["Roof", 4, 7], ["Door", 5, 3], ["Wall", 6, 8], ["Capacity", 2, 2]]
    found = reading(as_xlsx({"Plan": rows}, merging("E1:H4")))
    assert content_of(found.instances[0]) == content_of(instance_in(COSTS))
    assert found.report.sure


@pytest.mark.parametrize("merges", [(), ("C1:D1", "A3:A5")])
def test_numbered_axes_take_their_labels(merges):
    rows = [[None, None, "Van"], [None, "Cost", 1, 2], ["Load", 1, 4, 7], [None, 2, 5, 3], [None, 3, 6, 8]]
    instance = instance_in(as_xlsx({"Plan": [*rows, ["Capacity", None, 2, 2]]}, merging(*merges)))
    assert (instance.agents, instance.jobs) == (("Van 1", "Van 2"), ("Load 1", "Load 2", "Load 3"))
    assert content_of(instance)[0]["Load 2", "Van 2"] == (3, 1)


@pytest.mark.parametrize(
    "rows",
    [
        ["Job|A|B", "Roof|1|2", "New door|3|4,5", "Wall|2,5|1"],
        ["Costs for week 12", "Job|A|B", "x|1|2", "y|3|4"],
        ["|A|B", "x|1|2", "y|3|4"],
        ["Job|A|B", "Job 1|5|6", "Job 2|7|8", "Capacity|2|2"],
        ["Name|Choice 1|Choice 2", "Ann|Chess|Judo", "Bob|Judo|Chess", "Cy|Judo"],
        ["s1|p2|p1|p3", "s2|p1", "s3|p3|p2"],
        ["Ann|Roof|5", "Ann|Door|3", "Bob|Roof|2"],
        ["Ann Lee|3", "Bob de Vries|2", "Cy|4"],
        ["Mary Ann Lee", "Jo van Dijk", "Bo van Dijk", "Al Ng"],
        ["Room 1", "Room 2", "Lab 1"],
        ["Full name", "Ann Lee", "Bo Lee"],
        ["Deep learning for cats", "Graphs for dogs", "A theory of graphs"],
    ],
)
def test_spaces_split_cells_and_not_names(rows):
    assert cells_of("\n".join(rows).replace("|", " ")) == rows


def test_aligned_columns_keep_their_blanks_and_uneven_ones_are_a_doubt():
    aligned = "Cost       North  South\nNew roof      10     12\nDoor                  7\nCapacity       2      2"
    assert cells_of(aligned) == ["Cost|North|South", "New roof|10|12", "Door||7", "Capacity|2|2"]
    assert doubt_about(reading("Cost North South\nRoof 10 12\nDoor 7\nCapacity 2 2"), "differ in length")


def test_an_or_library_file_may_have_comments():
    plain = "2 2\n1 2\n3 4\n1 1\n1 1\n2 2\n"
    commented = "# agents, jobs\n" + plain.replace("3 4", "3 4 % values")
    assert content_of(instance_in(commented)) == content_of(instance_in(plain))


@pytest.mark.parametrize(
    ("lines", "first", "is_guessed"),
    [
        ("T-1\nT-2\nT-3", "T-1", False),
        ("Task\nRoof\nDoor", "Roof", False),
        ("Roof\nDoor\nWall", "Roof", True),
        ("Einreichung\nP1\nP2", "P1", True),
    ],
)
def test_a_list_keeps_a_first_line_that_is_no_heading(lines, first, is_guessed):
    files = {"jobs.txt": lines, "crews.csv": CREWS}
    found = of_files(files)
    assert found.instances[0].jobs[0] == first
    doubts = [doubt for doubt in found.report.doubts if "was taken for" in doubt.text]
    assert len(doubts) == is_guessed
    for doubt in doubts:
        same, other = (of_files(files, roles=roles) for roles in doubt.choices)
        assert same.instances[0].jobs == found.instances[0].jobs != other.instances[0].jobs
        assert not any("was taken for" in warning for warning in same.warnings + other.warnings)


@pytest.mark.parametrize(("role", "pairs"), [("forbidden", 5), ("allowed", 5), ("current", 6), ("fixed", 6)])
def test_a_name_that_is_no_agent_is_named_and_left_out(role, pairs):
    text = "Cost,Who,North,South\nRoof,Zed,4,7\nDoor,North; Yan,5,3\nWall,,6,8\nCapacity,,2,2"
    found = reading(text, roles=f"B={role}")
    assert found.instances[0].allowed.sum() == pairs
    assert '"Zed" is not among the agents. Nor is "Yan".' in " ".join(found.warnings)
    assert found.report.sure == (role == "current")


@pytest.mark.parametrize(
    ("answers", "ties", "is_sure"),
    [
        (["Yes - door", "no", "NO"], [(0, 1)], True),
        (["No", "No", "No thanks"], [], True),
        (["Yes", "Yes", "No"], [], False),
        (["not Door", "", "Roof if possible"], [(0, 2)], False),
        (["Red", "No", "Red"], [(0, 2)], True),
    ],
)
def test_a_partner_may_be_named_amid_other_words(answers, ties, is_sure):
    text = "Cost,With,North,South\nRoof,{},4,7\nDoor,{},5,3\nWall,{},6,8\nCapacity,,2,2".format(*answers)
    found = reading(text, roles="B=together")
    assert [rule.jobs for rule in found.instances[0].rules] == ties
    assert found.report.sure == is_sure


@pytest.mark.parametrize(
    ("text", "named", "is_plain"),
    [
        ("Ja, mit Ng, Zoe und Al", (1, 0), True),
        ("Zoë", (1,), False),
        ("Cy", (), False),
        ("I will work with Al", (0,), False),
        ("Will", (2,), True),
        ("on my own", (), True),
    ],
)
def test_mentions(text, named, is_plain):
    mention = Mentions(["Al", "Zoë Ng", "Will", "Cy Li", "Cy Wu"]).within(text)
    assert (mention.named, mention.is_plain) == (named, is_plain)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (write_model(instance_in(COSTS), "lp").decode(), "an LP file"),
        (write_model(instance_in(COSTS), "mps").decode(), "an MPS file"),
        ("NAME          T\nROWS\n N  COST\nCOLUMNS\n    X  COST 1\nENDATA", "an MPS file"),
        ("/* plan */\nmax: 3x + 2y;\nc1: x + y <= 4;\nint x;", "lp_solve"),
        ("NAME : X-n5\nTYPE : CVRP\nNODE_COORD_SECTION\n1 2 3", "cannot plan a route"),
        ("C101\nVEHICLE\nNUMBER CAPACITY\n25 200\nCUSTOMER\nCUST NO.  XCOORD.  YCOORD.\n0 40 50", "Solomon"),
    ],
    ids=["our lp", "our mps", "fixed mps", "lp_solve", "vrplib", "solomon"],
)
def test_other_kinds_of_problem_are_named(text, kind):
    with pytest.raises(InputError, match=kind):
        reading(text)
    with pytest.raises(InputError, match=f'"model.txt": .*{kind}'):
        of_files({"costs.csv": COSTS, "model.txt": text})


def test_capacities_that_do_not_look_like_numbers_of_jobs_are_a_doubt():
    text = COSTS.replace("2,2", "40,32")
    doubt = doubt_about(reading(text), "each job counts as 1")
    assert reading(text, **{doubt.option: doubt.suggestion}).report.sure


def test_an_upload_is_parsed_once_and_tells_each_reading_of_its_doubts(monkeypatch):
    def hide(workbook):
        workbook["Old"].sheet_state = "hidden"

    rows = [line.split(",") for line in COSTS.splitlines()]
    upload = Upload(as_xlsx({"Plan": rows, "Old": rows}, hide), "plan.xlsx")
    first = read_upload(upload, {})
    monkeypatch.delattr(uploads, "read_workbook")
    second = read_upload(upload, {"sense": "max"})
    assert (first.instances[0].sense, second.instances[0].sense) == ("min", "max")
    assert doubt_about(first, "hidden") == doubt_about(second, "hidden")


@pytest.mark.parametrize("below", ["2,1,3\n", "2\n1\n3\n", "Capacity\n2,1,3\n"])
def test_bare_capacities_may_stand_below_a_bare_matrix(below):
    found = reading(f"14,17,13,19\n16,12,18,15\n15,15,14,17\n\n{below}", sense="min")
    assert list(found.instances[0].capacities) == [2, 1, 3] and len(found.instances[0].jobs) == 4
    assert not found.report.sure


def test_a_grid_without_names_keeps_its_first_agent():
    found = reading("Elm,Oak,Ash\n2,1,1\n1,3,2\n2,2,3\n1,1,2\n2,3,1\n1,2,2\n", capacity="3", sense="min", rows="jobs")
    assert found.instances[0].agents == ("Elm", "Oak", "Ash")
    assert "A=header" in found.report.doubts[0].choices


def test_spaces_may_separate_the_ids_in_a_cell():
    wishes = "Pupil,Wishes\nAna,212 210 211\nBo,210 211 212\nCy,211 212 210\n"
    instance = of_files({"a.csv": wishes, "b.csv": "ID,Plaatsen\n210,1\n211,1\n212,1\n"}).instances[0]
    assert instance.sense == "min" and instance.scaled_values[:, 0].tolist() == [2, 3, 1]


@pytest.mark.parametrize("tally", ["Votes", "Available"])
def test_a_polls_tally_makes_no_job_look_like_numbers(tally):
    poll = f",Roof,Door,Wall,Path\nAna,OK,OK,,OK\nBo,,OK,OK,\nCy,OK,,OK,\n{tally},2,2,2,1\n"
    instance = instance_in(poll, capacity="2", rows="agents", worth="OK=1")
    assert (len(instance.agents), len(instance.jobs), instance.needs) == (3, 4, None)
