"""A problem read back in words."""

import json

from elbowroom.formats import read
from elbowroom_app.language.live_check import live_check
from tests.engine.formats.recipe_steps import RECIPE, built

FILES = {
    "Tasks": "Task,Programme,One,Two\nAda,MEng,P2,P1\nBo,BSc,P1,P99\nCat,MEng,,\nDee,MEng,P3,P4\n",
    "Staff": "Name,Only for\nP1,\nP2,\nP3,MEng\nP4,\n",
}
ONLY_FOR = "OR(ISBLANK(agent[Only for]), agent[Only for] = job[Programme])"


def checked(files=None, words=None, choice_values=(), **fields):
    instance, report = built(files, **fields)
    report.recipe = json.dumps(RECIPE | fields)
    return live_check(instance, report, words or {}, choice_values)


def test_choices():
    value = "IFBLANK(MATCH(agent[Name], job[One], job[Two]), 9)"
    agents = {"table": "Staff", "noun": "project"}
    fields = {"sense": "min", "value": value, "agents": agents, "allowed": [ONLY_FOR, "TRUE"]}
    check = checked(FILES, {ONLY_FOR: "The programme must fit"}, ["1", "2"], **fields)
    assert check.jobs == [
        "Ada can have P2 (first choice), P1 (second) or 2 others.",
        "Bo can have P1 (first choice), P2 (not chosen) or P4 (not chosen). "
        "P3 is ruled out: the project’s Only for is MEng, and Bo’s Programme is BSc.",
        "Cat can have any of the 4 projects, none of them chosen, each counting as 9.",
    ]
    assert check.conditions == [
        "“The programme must fit” rules out 1 of the 16 pairs.",
        "“TRUE” rules out none of the 16 pairs.",
    ]
    assert check.unmatched == ['"P99" in "Two" of "Tasks" matches nothing in "Name" of "Staff".']


def test_a_condition_without_words_of_its_own_goes_by_its_columns():
    fields = {"value": "1", "agents": {"table": "Staff"}, "allowed": [ONLY_FOR]}
    for words in ({}, {ONLY_FOR: ONLY_FOR}):
        assert checked(FILES, words, **fields).conditions == [
            "The condition on “Only for” and “Programme” rules out 1 of the 16 pairs."
        ]


def test_figures_with_their_units_and_the_best_first():
    units = {"value_unit": "EUR", "size_unit": "hours"}
    check = checked(value="agent[Cost] * 1.5", size="job[Hours]", needs=2, rules={"fixed": '"Cy"'}, **units)
    options = "Bob (3 EUR), Ann (1.5 EUR) or Cy (0 EUR)"
    assert check.jobs[0] == f"Roof (4 hours) needs 2 agents, and can have {options}. A rule fixes Cy for Roof."


def test_a_job_without_any_agent():
    check = checked({"Tasks": "Task,Ann,Bob,Cy\nRoof,,,\n"}, value="job[#agent]", optional=True)
    assert check.jobs == ["Roof can have no agent, and stays out."]


def test_a_table_without_a_recipe():
    found = read(b"Job,Ann,Bob\nRoof,3,1\nWalls,x,2\nCapacity,2,2\n", "costs.csv", {"sense": "min"})
    check = live_check(found.instances[0], found.report)
    assert "Walls can have only Bob (cost 2)." in " ".join(check.jobs)
    assert "Roof can have Bob (cost 1) or Ann (cost 3)." in check.jobs
    assert check.conditions == ["As we read the file, it rules out 1 of the 4 pairs."]
