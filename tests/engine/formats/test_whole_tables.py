"""What recognition decides about whole tables, and whether it says that it guessed."""

import json

import pytest

from elbowroom.formats.bundles import File, bundled
from elbowroom.formats.report import OpenQuestions
from tests.engine.formats.files import reading
from tests.engine.formats.generated import all_of

COSTS = "Cost,Nord,Sued\nDach,4,6\nZaun,5,3\nTor,7,8\n"
BARE_COSTS = "4,5,7\n6,3,8\n"
ROOMS = "Saal,Capacity\nAula,2\nKeller,2\nLoft,1\nHof,1\n"


def upload(**tables):
    return bundled([File(f"{name}.csv", text.encode()) for name, text in tables.items()]).content


def ranks(instance):
    """Each job's agents, the best first."""
    values, allowed = instance.scaled_values, instance.allowed
    agents = range(len(instance.agents))
    return {
        name: [
            instance.agents[agent] for agent in sorted(agents, key=values[:, job].__getitem__) if allowed[agent, job]
        ]
        for job, name in enumerate(instance.jobs)
    }


@pytest.mark.parametrize("capacities", ["2\n1\n", "2,1\n", "Capacity\n2\n1\n", "Capacity,2,1\n"])
@pytest.mark.parametrize("name", ["capacities", "b"])
def test_bare_capacities_go_by_position_and_tell_the_side(name, capacities):
    found = reading(upload(costs=BARE_COSTS, **{name: capacities}))
    (instance,) = found.instances
    assert (len(instance.jobs), instance.capacities) == (3, [2, 1])
    assert any("by position" in doubt.text for doubt in found.report.doubts) == (name == "b" and "C" not in capacities)

    next_week = upload(costs="4,5,7,1\n6,3,8,1\n", **{name: capacities.replace("2", "3")})
    again = reading(next_week, mapping=json.dumps(found.report.mapping))
    assert (len(again.instances[0].jobs), again.instances[0].capacities, again.report.sure) == (4, [3, 1], True)


def test_bare_capacities_that_equal_the_agents_names_are_no_names():
    (instance,) = reading(upload(costs="Cost,1,2\nDach,4,6\nZaun,5,3\nTor,7,8\n", capacity="2\n1\n")).instances
    assert (instance.agents, instance.capacities) == (("1", "2"), [2, 1])


def test_bare_capacities_beside_a_list_of_jobs_make_the_agents():
    (instance,) = reading(upload(items="Item,Weight\nSofa,7\nDesk,4\n", capacities="8\n5\n9\n")).instances
    assert (instance.agents, instance.capacities) == (("R1", "R2", "R3"), [8, 5, 9])


def test_bare_capacities_of_another_length_are_not_used():
    with pytest.raises(OpenQuestions, match="capacities are missing"):
        reading(upload(costs=COSTS, capacities="2\n1\n4\n4\n"), rows="jobs")


REFERENCES = {
    "ragged, no headings": (
        {"a": "Ida,Loft,Aula\nJon,Aula,Hof,Keller\nKai,Keller,Loft\n", "b": "Aula,2\nKeller,2\nLoft,1\nHof,1\n"},
        {"Ida": ["Loft", "Aula"], "Jon": ["Aula", "Hof", "Keller"], "Kai": ["Keller", "Loft"]},
    ),
    "headed by numbers": (
        {"a": "Matrikel,1,2\n501,Loft,Aula\n502,Loft,Hof\n503,Keller,Aula\n", "b": ROOMS},
        {"501": ["Loft", "Aula"], "502": ["Loft", "Hof"], "503": ["Keller", "Aula"]},
    ),
    "IDs under one stem": (
        {"a": "Kind,W1,W2\nIda,30,10\nJon,10,20\nKai,20,30\n", "b": "Nr,Kurs,Places\n10,Ton,1\n20,Tanz,1\n30,Judo,2\n"},
        {"Ida": ["30", "10"], "Jon": ["10", "20"], "Kai": ["20", "30"]},
    ),
    "IDs in a cell": (
        {"a": "Kind\tKurse\nIda\t3,1,2\nJon\t1,2\nKai\t2,3\n", "b": "Nr,Kurs,Places\n1,Ton,1\n2,Tanz,1\n3,Judo,2\n"},
        {"Ida": ["Judo", "Ton", "Tanz"], "Jon": ["Ton", "Tanz"], "Kai": ["Tanz", "Judo"]},
    ),
    "only numbers": (
        {"a": "7,2,3\n8,3,1\n9,4,2\n11,1,4\n", "b": "1,2\n2,2\n3,1\n4,1\n"},
        {"7": ["2", "3"], "8": ["3", "1"], "9": ["4", "2"], "11": ["1", "4"]},
    ),
}


@pytest.mark.parametrize("name", REFERENCES)
def test_cells_that_name_another_tables_rows_are_guessed_to_be_choices(name):
    tables, expected = REFERENCES[name]
    found = reading(upload(**tables))
    assert ranks(found.instances[0]) == expected
    assert any("read as choices" in doubt.text for doubt in found.report.doubts)


def test_scores_that_happen_to_be_ids_stay_scores():
    scores = "Score,Team 1,Team 2\nDach,1,2\nZaun,2,1\nTor,1,2\n"
    found = reading(upload(scores=scores, teams="ID,Team,Capacity\n1,Team 1,2\n2,Team 2,2\n"))
    assert (found.report.shape, found.instances[0].sense) == ("grid", "max")


@pytest.mark.parametrize("rows", ["jobs", "agents"])
def test_where_both_sides_have_the_same_names_a_list_goes_by_its_headings(rows):
    tables = {
        "cost": ",Ulm,Hof\nUlm,1,9\nHof,8,2\n",
        "a": "Ort,Weight\nUlm,3\nHof,4\n",
        "b": "Ort,Capacity\nUlm,7\nHof,5\n",
    }
    (instance,) = reading(upload(**tables), rows=rows).instances
    assert (instance.scaled_sizes[0].tolist(), instance.capacities) == ([3, 4], [7, 5])


def test_wide_lists_whose_resources_match_are_no_grids():
    pods = "pod,max_cpu,cpu_request,mem_request,age,restarts\nweb,9,2,3,40,1\ndb,9,4,5,12,0\nmq,8,1,1,7,3\n"
    nodes = "node,max_watts,cpu_capacity,mem_capacity\nn1,300,6,8\nn2,400,5,9\n"
    found = reading(upload(a=nodes, b=pods))
    (instance,) = found.instances
    assert (instance.jobs, instance.capacities, found.report.sure) == (("web", "db", "mq"), [6, 5], False)


def test_a_numbered_list_that_describes_a_grids_columns_is_no_list_of_pairs():
    staff = "Name,Max shifts,1,2,3\nIda,2,5,1,3\nJon,2,2,4,4\n"
    shifts = "Slot,Place,Lead\n1,Bar,Uwe\n2,Bar,Eva\n3,Door,Uwe\n"
    (instance,) = reading(upload(staff=staff, shifts=shifts), sense="max").instances
    assert (instance.agents, instance.jobs) == (("Ida", "Jon"), ("1", "2", "3"))


GUESSES = {
    "the longer side": ({"a": COSTS}, {"capacity": "2"}, "nothing says which side"),
    "a corner against the length": (
        {"cost": "Project,Ida,Jon,Kai\nBees,1,5,3\nKelp,4,2,6\n"},
        {"capacity": "2"},
        "only the heading of the names",
    ),
    "main by elimination": (
        {"a": COSTS.replace("Cost", "Job") + "Capacity,9,9\n", "hours": COSTS.replace("Cost", "Job")},
        {"sense": "min"},
        "The values were taken",
    ),
    "pairs without headings": (
        {"a": "Dach,Nord,4\nDach,Sued,6\nZaun,Nord,5\nZaun,Sued,3\n", "b": "Team,Capacity\nNord,1\nSued,1\n"},
        {"sense": "min"},
        "read as a pair",
    ),
    "people who may be either": (
        {"a": "Volunteer,Stall,Score\nIda,Cakes,4\nIda,Books,6\nJon,Cakes,5\nJon,Books,3\n"},
        {"capacity": "1"},
        "only its heading suggests",
    ),
    "lists without headings": ({"a": "Ida\nJon\n", "b": "Dach\nZaun\nTor\n"}, {"capacity": "2"}, "without headings"),
    "a lone list": ({"a": "Dach\nZaun\nTor\n"}, {"capacity": "Ida=2,Jon=1"}, "without headings"),
    "crosses": ({"a": "Job,Ida,Jon\nDach,x,\nZaun,x,x\nTor,,x\nCapacity,2,2\n"}, {}, "a cross may also"),
    "capacities by position": ({"a": COSTS, "capacity": "2\n1\n"}, {}, "by position"),
    "sizes by position": ({"a": COSTS + "Capacity,9,9\n", "hours": "1,2\n3,4\n5,6\n"}, {}, "by position"),
    "kinds of job": (
        {"a": COSTS + "Capacity,9,9\n", "b": "Kunde,Art\nMeier,Dach\nHuber,Dach\nRoth,Tor\n"},
        {},
        "the same job",
    ),
    "a second limit for groups": (
        {
            "a": COSTS,
            "b": "Team,Capacity,Boss\nNord,2,Uwe\nSued,2,Eva\n",
            "c": "Boss,Max load,Max teams\nUwe,3,1\nEva,3,1\n",
        },
        {},
        "already has that limit",
    ),
}


@pytest.mark.parametrize("name", GUESSES)
def test_a_guess_is_a_doubt_whose_first_choice_keeps_the_reading_and_so_does_its_mapping(name):
    tables, options, words = GUESSES[name]
    content = upload(**tables)
    found = reading(content, **options)
    (doubt,) = [each for each in found.report.doubts if words in each.text]

    answered = reading(content, **options, **{doubt.option: next(iter(doubt.choices))})
    assert all_of(answered.instances[0]) == all_of(found.instances[0])
    assert not any(words in each.text for each in answered.report.doubts)

    confirmed = reading(content, **options, confirmed=",".join(each.key for each in found.report.doubts))
    replayed = reading(content, mapping=json.dumps(confirmed.report.mapping))
    assert (all_of(replayed.instances[0]), replayed.report.doubts) == (all_of(found.instances[0]), [])


def test_a_mapping_confirms_no_doubt_by_itself():
    content = upload(a="Item,Size\nBox,3\nBag,2\n", b="Van,Capacity\nRed,4\nBlue,4\n")
    found = reading(content)
    replayed = reading(content, mapping=json.dumps(found.report.mapping))
    assert replayed.report.doubts == found.report.doubts != []


def test_a_refusal_that_may_come_of_a_guess_offers_the_guess():
    content = upload(a="Name,Lunch,First choice\nAnn,Judo,Art\nBo,Art,Judo\n", b="Club,Widgets\nArt,1\nJudo,-2\n")
    with pytest.raises(OpenQuestions, match="may come of a guess") as refused:
        reading(content)
    assert "Judo" in refused.value.faults[0] or "B3" in refused.value.faults[0]
    assert any("Widgets" in question.text for question in refused.value.questions)


def test_a_mapping_is_not_sure_of_what_is_new():
    mapping = json.dumps(reading(upload(a=COSTS, b="Team,Capacity\nNord,2\nSued,2\n")).report.mapping)
    again = reading(upload(a=COSTS, b="Team,Capacity,Radius\nNord,2,30\nSued,2,50\n"), mapping=mapping)
    assert ["Radius" in doubt.text for doubt in again.report.doubts] == [True]


def test_typed_names_tell_the_side():
    found = reading(COSTS, capacity="Dach=1,Zaun=1,Tor=1")
    assert (found.instances[0].jobs, found.report.sure) == (("Nord", "Sued"), True)
