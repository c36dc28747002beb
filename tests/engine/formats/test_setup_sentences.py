"""What the steps suggest, what they leave open, and the sentences for lists, marks and formulas."""

import pytest

from elbowroom.formats.setup import walk
from tests.engine.formats.walking import finish, gaps_of, material, open_gaps

TASKS = "Task,Hours,Profit,Tools\nRoof,8,50,saw drill\nDoor,5,20,drill\nWall,3,10,trowel saw level\nPath,1,5,\n"
CREW = "Crew,Capacity,Tools,Meetings\nAnn,12,drill saw level,2\nBob,9,trowel drill,\n"
WORK = {"tasks.csv": TASKS, "crew.csv": CREW}
PLAIN = {"way": "columns", "column.job[Tools]": ""}
WORDS = "Who,Mon,Tue\nAnn,Keen,Never\nBob,If needed,Keen\nCy,Keen,Keen\n"


def test_a_size_that_is_only_a_guess_is_asked():
    stalls = "Stall,Shifts,Profit\nCakes,2,5\nBooks,1,4\nGames,2,3\n"
    given = material({"stalls.csv": stalls, "helpers.csv": "Helper,Max load\nAnn,3\nBob,2\nCy,2\n"})
    assert "room" in open_gaps(walk(given, {"way": "columns"}))
    instance = finish(given, {"way": "columns", "room": "count", "needs": "job[Shifts]", "sense": "max"})
    assert instance.places.least.tolist() == [2, 1, 2]


def test_two_lists_that_count_their_rows_are_neither_joined_nor_choices():
    gigs = "id,name,styles,years\n1,Gala,jazz soul,2\n2,Fair,folk,1\n3,Ball,jazz folk,3\n4,Wake,soul,2\n"
    bands = "id,name,styles,years\n1,Owls,jazz soul,3\n2,Elks,folk,1\n3,Bees,soul folk,2\n"
    given = material({"gigs.csv": gigs, "bands.csv": bands})
    gaps = gaps_of(walk(given, {"way": "columns", "jobs.table": "gigs"}))
    assert [gaps[name].value for name in ("jobs.join.1", "agents.table", "column.job[years]")] == ["", "bands", ""]
    assert gaps["goal"].is_open and gaps["column.job[styles].relation"].is_open


def test_tables_that_nothing_tells_apart_are_asked():
    files = {"a.csv": "Foo,Qux\nA,x\nB,y\nC,y\n", "b.csv": "Bar,Zed\nD,u\nE,v\n", "c.csv": "Baz,Wub\nF,s\nG,t\n"}
    assert "agents.table" in open_gaps(walk(material(files), {"way": "columns"}))


def test_names_of_two_words_are_not_split():
    tasks = "Task,Hours,Profit,Site\nRoof,8,50,Yard 1\nDoor,5,20,Yard 2\nWall,3,10,Yard 3\nPath,1,5,Yard 1\n"
    crew = "Crew,Capacity,Site\nAnn,12,Yard 1\nBob,9,Yard 2\n"
    answers = {"way": "columns", "optional": "allow", "column.job[Site].relation": "among"}
    instance = finish(material({"tasks.csv": tasks, "crew.csv": crew}), answers)
    assert instance.allowed.tolist() == [[1, 0, 0, 1], [0, 1, 0, 0]]


@pytest.mark.parametrize("count", [3, 12])
def test_numbered_choices_mean_the_names_and_not_the_capacities(count):
    clubs = "Judo Chess Drama Pottery Rowing Choir Tennis Baking Coding Hiking Sewing Fencing".split()[:count]  # noqa: SIM905
    labels = [f"{number}. {club}" for number, club in enumerate(clubs, 1)]
    form = "Name,Choice 1,Choice 2\n" + "".join(f"P{n},{labels[n]},{labels[n - 1]}\n" for n in range(count))
    room = "".join(f"{count - number};{club}\n" for number, club in enumerate(clubs))
    instance = finish(material({"form.csv": form, "clubs.txt": room}), {"way": "columns"})
    assert list(instance.agents) == clubs
    assert instance.scaled_values.diagonal().tolist() == [1] * count


def test_no_two_choices_of_a_gap_read_alike():
    files = {"tasks.csv": TASKS.replace("Task,", "name,"), "crew.csv": CREW.replace("Crew,", "name,")}
    answers = {"goal": "calculation", "value.first": "lookup", "value.first.table": "crew", "more.1": "limit"}
    for gap in gaps_of(walk(material(files), PLAIN | answers)).values():
        texts = [choice.text for choice in gap.choices]
        assert len(set(texts)) == len(texts), gap.name


@pytest.mark.parametrize(
    ("relation", "allowed"),
    [
        ("shares", [[1, 1, 1, 1], [1, 1, 1, 1]]),
        ("within", [[1, 1, 0, 1], [0, 1, 0, 1]]),
        ("shares_not", [[0, 0, 0, 1], [0, 0, 0, 1]]),
    ],
)
def test_two_lists_are_compared_word_by_word(relation, allowed):
    answers = {"way": "columns", "optional": "allow", "column.job[Tools]": "match"}
    instance = finish(material(WORK), answers | {"column.job[Tools].relation": relation})
    assert instance.allowed.tolist() == allowed


def test_shared_items_are_a_figure():
    instance = finish(material(WORK), PLAIN | {"goal": "column", "value.column": "shared", "sense": "max"})
    assert instance.scaled_values.tolist() == [[2, 1, 2, 0], [1, 1, 1, 0]]


def test_an_empty_cell_in_a_calculation_may_count():
    answers = PLAIN | {"goal": "calculation", "value.operator": "-", "value.second": "agent[Meetings]", "sense": "max"}
    assert finish(material(WORK), answers | {"optional": "allow"}).allowed[1].tolist() == [0, 0, 0, 0]
    instance = finish(material(WORK), answers | {"value.blank": "worth", "value.blank.number": "7"})
    assert instance.scaled_values.tolist() == [[48, 18, 8, 3], [7, 7, 7, 7]]


def test_a_capacity_may_be_one_column_less_another():
    assert finish(material(WORK), PLAIN | {"capacity.less": "agent[Meetings]"}).scaled_capacities.tolist() == [10, 9]


@pytest.mark.parametrize(
    "answers", [{"column.agent[Key]": "full"}, {"minimum": "agent[Key]", "minimum.worth.x": "agent[Capacity]"}]
)
def test_a_mark_may_mean_the_whole_capacity(answers):
    instance = finish(material(WORK | {"crew.csv": "Crew,Capacity,Key\nAnn,12,\nBob,9,X\n"}), PLAIN | answers)
    least = [(limit.agents, limit.amount) for limit in instance.limits if limit.is_minimum and limit.amount]
    assert least == [((1,), 9)]
    assert {limit.group for limit in instance.limits if limit.is_minimum} == {"Hours"}


def test_copies_are_in_sight_under_any_heading_and_have_readable_names():
    given = material(WORK | {"crew.csv": "Type,Capacity,Darab\n7,12,2\n8,9,1\n"})
    sentences = walk(given, PLAIN).steps[1].sentences
    assert [each.fold for each in sentences if "agents.copies" in [gap.name for gap in each.gaps]] == [""]
    instance = finish(given, PLAIN | {"agents.copies": "agent[Darab]"})
    assert instance.agents == ("7 (copy 1)", "7 (copy 2)", "8 (copy 1)")


def test_what_is_typed_for_some_raises_no_alarm_about_the_rest():
    given = material({"form.csv": "Name,Choice 1,Choice 2\nAnn,Judo,Art\nBob,Art,Chess\nCy,Chess,Judo\n"})
    answers = {"way": "columns", "capacity.number": "2", "capacity.of.Art": "1", "choices.costs": "1, 4, 9, 16"}
    setup = walk(given, answers)
    assert setup.is_answered
    assert not given.read(setup.options).warnings


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("Capacity - Meetings", "a column as agent[Capacity],"),
        ("job[Capacity]", "Write agent[Capacity]."),
        ("agent[Capacity] * job[Hours]", "once for each agent"),
        ("agent[Capacty]", 'The nearest is "Capacity"'),
        ("OVERLAP(1)", "SHARED"),
    ],
)
def test_a_formulas_fault_is_on_its_own_gap(formula, advice):
    setup = walk(material(WORK), PLAIN | {"capacity": "formula", "capacity.formula": formula})
    assert advice in gaps_of(setup)["capacity.formula"].fault
    assert [step.is_answered for step in setup.steps] == [True, False, True, True]


def test_the_question_about_the_rows_names_some():
    gap = gaps_of(walk(material({"rota.csv": WORDS}), {"way": "as_read"}))["ask.rows"]
    texts = {choice.value: choice.text for choice in gap.choices}
    assert "Ann" in texts["jobs"] and "Mon" in texts["agents"]


def test_the_switch_keeps_what_was_settled():
    given = material({"rota.csv": WORDS})
    answers = {"ask.rows": "jobs", "ask.capacity": "2", "ask.worth.keen": "5", "sense": "max"}
    setup = walk(given, answers | {"way": "columns"})
    assert setup.is_answered
    instance = given.read(setup.options).instances[0]
    assert (instance.scaled_values * instance.allowed).tolist() == [[5, 1, 5], [0, 5, 5]]
    assert not instance.allowed[1, 0]


def test_a_doubt_that_needs_the_other_way_offers_it_and_keeps_its_key():
    given = material(WORK)
    steps = walk(given, {"way": "as_read"}).steps
    doubts = [doubt for step in steps for doubt in step.doubts]
    assert "way" in [gap.name for gap in steps[-1].gaps()]
    assert not any("set-up steps" in doubt.text for doubt in doubts)
    assert {doubt.key for doubt in doubts} <= {doubt.key for doubt in given.report.doubts}


@pytest.mark.parametrize("periods", ["Week 1,Week 2,Week 3", "3 May,10 May,17 May", "Jan,Feb,Mar"])
@pytest.mark.parametrize("nothing", ["", "0"])
def test_each_period_has_its_own_figures_whether_or_not_a_cell_is_blank(periods, nothing):
    tasks = f"Task,Bill rate,{periods}\nAudit,120,20,15,{nothing}\nShop,100,{nothing},10,25\nLogo,90,5,5,10\n"
    people = f"Person,Cost per hour,{periods}\nAnn,70,40,40,30\nBob,50,24,20,24\n"
    instance = finish(material({"tasks.csv": tasks, "people.csv": people}), {"sense": "max"})
    assert instance.sizes_by_period[:, 0, 0].tolist() == [20, 15, 0]
