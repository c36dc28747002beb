"""Where the tables do not bear a recipe out."""

import pytest

from tests.engine.formats.recipe_steps import RECIPE, built

CHOICES = "MATCH(agent[Name], job[One], job[Two])"
SKILLS = {"allowed": 'ISIN(job[Skill], TEXTSPLIT(agent[Skills], ";"))', "optional": True}
SCORES = {"value": 'LOOKUP("Scores", "Score", "Task", job[Task], "Who", agent[#name])'}
JOIN = {"jobs": RECIPE["jobs"] | {"join": {"table": "Kinds", "on": "Kind"}}}
CLUBS = "Name\nCooking\nChess\nDrama\n"
SCORED = "Task,Who,Score\nRoof,Ann,1\nWalls,Bob,2\nPaint,Cy,3\n"
ROWS = "Task,Hours\nA,1\nB,2\nC,4\n"


@pytest.mark.parametrize(
    ("files", "fields", "part"),
    [
        ({"Tasks": ROWS + "Total hours,7\n"}, {}, "row 5 looks like a total"),
        ({"Tasks": "Task,Hours,Pay\nA,1,5\nB,2,5\nC,4,5\nRazem,7,15\n"}, {}, "row 5 looks like a total"),
        ({"Tasks": "Task,Hours,Pay\nA,1,5\n,2,5\n"}, {}, "row 3 has no job's name"),
        ({"Tasks": ROWS}, {"tables": {"Tasks": {"range": "A1:B3"}}}, "row 4 goes on from the table"),
        ({"Staff": "Name,Ann,Bob\nCost,1,2\n"}, {"tables": {"Staff": {"range": "A:B", "transpose": True}}}, "column C"),
        ({"Tasks": "Task;Pay\nA;1.200\nB;950\n"}, {"value": "job[Pay]"}, "was read as 1200"),
        ({}, {"allowed": "job[Hours] > 9", "optional": True}, "forbids every pair"),
        ({}, {"allowed": "job[Kind] <> agent[Team]"}, 'Nothing in "Kind" of "Tasks", such as "Build", matches'),
        ({"Kinds": "Kind,Pay\nDig,1\n"}, JOIN, "No row of"),
        ({"Kinds": "Kind,Pay\nBuild,1\nFinnish,2\n"}, JOIN, '"Finish" in "Tasks" matches nothing, and looks like'),
        (
            {"Staff": CLUBS, "Tasks": "Task,One,Two\nA,Cooking,Chess\nB,Chess,Cookng\n"},
            {"value": CHOICES},
            '"Cookng" in "Two"',
        ),
        (
            {"Tasks": "Task,Skill\nA,Python\n", "Staff": "Name,Skills\nAnn,Python\nBob,Java; Python.\n"},
            SKILLS,
            '"Python."',
        ),
        ({"Scores": SCORED + "Roof,Bob.,4\n"}, SCORES, '"Bob." in "Who" of "Scores"'),
        ({}, {"allowed": 'agent[Team] <> "Nort"'}, 'looks like a slip for "Nort"'),
        ({"Tasks": "Task,Ann,Bob,Cy\nA,Keen,Keeen,No\n"}, {"value": 'MATCH(job[#agent], "Able", "Keen")'}, '"Keeen"'),
    ],
)
def test_doubts(files, fields, part):
    (doubt,) = built(files, **fields)[1].doubts
    assert part in doubt.text


@pytest.mark.parametrize(
    ("files", "fields", "labels"),
    [
        ({"Staff": CLUBS, "Tasks": "Task,One,Two\nA,Golf,Chess\nB,Chess,none\n"}, {"value": CHOICES}, ["Golf"]),
        ({"Tasks": "Task,Skill\nA,Go\nB,Cobol\n", "Staff": "Name,Skills\nAnn,Go; Java\n"}, SKILLS, ["Cobol"]),
        ({"Scores": SCORED + "Roof,Zed,4\n"}, SCORES, ["Zed"]),
        ({"Kinds": "Kind,Pay\nBuild,1\n"}, JOIN, ["Finish"]),
        ({"Tasks": "Task,Ann,Bob,Cy\nA,Keen,Maybe,No\n"}, {"value": 'MATCH(job[#agent], "Able", "Keen")'}, ["Maybe"]),
        ({"Tasks": "Task,Ann,Bob,Zed,Cy,Mark\nA,1,5,2,3,58\n"}, {"value": "job[#agent]"}, ["Zed"]),
        (
            {"Staff": "Name,Not\nAnn,Roof;Shed\nBob,\n"},
            {"allowed": 'NOT(ISIN(job[Task], TEXTSPLIT(IFBLANK(agent[Not], "-"), ";")))'},
            ["Shed"],
        ),
    ],
)
def test_a_label_that_matches_nothing_is_only_a_warning(files, fields, labels):
    report = built(files, **fields)[1]
    (unmatched,) = report.unmatched
    assert unmatched.labels == labels
    assert report.warnings == [unmatched.text]
    assert report.sure


@pytest.mark.parametrize(
    ("files", "fields"),
    [
        ({"Tasks": ROWS + "Total Care,5\n"}, {}),
        ({"Tasks": ROWS + "D,7\n"}, {}),
        ({"Tasks": ROWS + "Total,7\n"}, {"tables": {"Tasks": {"range": "A1:B4"}}}),
        ({"Tasks": ROWS + "\nD,7\n"}, {"tables": {"Tasks": {"range": "A1:B4"}}}),
        ({"Tasks": "Task;Pay\nA;1.200\nB;950\n"}, {}),
        (
            {"Tasks": "Task,Is\nA,MEng\nB,BEng\n", "Staff": "Name,For\nAnn,MEng\nBob,\n"},
            {"allowed": "OR(ISBLANK(agent[For]), agent[For] = job[Is])"},
        ),
        ({"Tasks": "Task,One\nA,Anne\n", "Staff": "Name\nAnna\nAnne\n"}, {"value": "MATCH(agent[Name], job[One])"}),
        ({"Tasks": "Task,One\nA,Ann\nB,Any\n"}, {"allowed": 'OR(job[One] = "Any", ISIN(agent[Name], job[One]))'}),
        ({}, {"allowed": 'NOT(ISIN(job[Kind], "Dig", "Weld"))'}),
    ],
)
def test_nothing_to_say(files, fields):
    assert built(files, **fields)[1].warnings == []


def test_the_decimal_mark_that_is_offered_settles_its_doubt():
    files = {"Tasks": "Task;Pay\nA;1.200\nB;950\n"}
    (doubt,) = built(files, value="job[Pay]")[1].doubts
    assert list(doubt.choices) == ["comma", "point"]
    assert all(built(files, {doubt.option: choice}, value="job[Pay]")[1].sure for choice in doubt.choices)


def test_both_answers_are_shown():
    files = {"Tasks": "Task,Time,Wish\nAnn,2,Chess\nAnn,1,Art\n"}
    report = built(files, tables={"Tasks": {"keep_latest": {"of": "Task", "by": "Time"}}})[1]
    assert 'For "Ann", row 2 with "Chess" replaces row 3 with "Art".' in report.notes[0]
