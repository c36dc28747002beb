"""The exports of forms: their layouts, slips, second answers and class lists."""

import json

import pytest

from elbowroom import InputError
from elbowroom.formats.forms.bookkeeping import are_timestamps, timelines
from elbowroom.formats.forms.labels import KnownNames, Meant, extended_names, near_duplicates
from elbowroom.formats.forms.ranks import rank_of, rank_of_heading
from tests.engine.formats.files import as_csv, as_xlsx, content_of, reading

CLUBS = ["Yoga", "Judo", "Film", "Choir"]
WISHES = {
    "Ana Roe": ["Yoga", "Judo", "Film"],
    "Bo Li": ["Judo", "Yoga", "Choir"],
    "Cy Fox": ["Choir", "Film", "Yoga"],
    "Di Day": ["Film", "Choir", "Judo"],
    "Ed Kay": ["Yoga", "Choir", "Judo"],
    "Flo May": ["Judo", "Film", "Choir"],
}
RANKS = {name: {club: rank for rank, club in enumerate(clubs, 1)} for name, clubs in WISHES.items()}
HEADINGS = ["Timestamp", "Email Address", "Your name", "First choice", "Second choice", "Third choice"]
MICROSOFT = ["ID", "Startzeit", "Fertigstellungszeit", "E-Mail", "Name", "Last modified time", "Name2"]
OTHERS = ["Choir", "Judo", "Yoga"]


def address(name):
    return f"{name.split()[0].lower()}@example.org"


def google(questions=HEADINGS[3:], answer=list, wishes=WISHES):
    rows = [
        [f"14/9/2026 10:0{place}:17", address(name), name, *answer(clubs)]
        for place, (name, clubs) in enumerate(wishes.items())
    ]
    return [[*HEADINGS[:3], *questions], *rows]


def microsoft(questions, answer):
    rows = [
        [place, f"14.9.26 10:0{place}:01", f"14.9.26 10:0{place}:31", "anonymous", None, None, name, *answer(clubs)]
        for place, (name, clubs) in enumerate(WISHES.items(), 1)
    ]
    return [[*MICROSOFT, *questions], *rows]


def in_a_grid(*words):
    return lambda clubs: [words[clubs.index(club)] if club in clubs else None for club in CLUBS]


def read(tables, **options):
    return reading(as_xlsx(tables) if isinstance(tables, dict) else as_csv(tables), **{"capacity": "3", **options})


def ranks_in(found):
    instance = found.instances[0]
    ranks = {job: {} for job in instance.jobs}
    for (job, agent), (value, _) in content_of(instance)[0].items():
        ranks[job][agent] = value
    return ranks


def doubt_about(found, *words):
    (doubt,) = [each for each in found.report.doubts if all(word in each.text for word in words)]
    return doubt


def answered(tables, doubt, meaning):
    (answer,) = [answer for answer, each in doubt.choices.items() if meaning in each]
    found = read(tables, **{doubt.option: answer})
    assert doubt.text not in found.warnings
    return ranks_in(found)


LAYOUTS = {
    "columns": google(),
    "French columns": google(["Vœux [1er]", "Vœux [2e]", "Vœux [3e]"]),
    "grid of ordinals": google([f"Your top 3 choices [{club}]" for club in CLUBS], in_a_grid("1st", "2nd", "3rd")),
    "grid of numbers": google([f"Rank the clubs [{club}]" for club in CLUBS], in_a_grid(1, 2, 3)),
    "Likert": microsoft(CLUBS, in_a_grid("First choice", "Second choice", "Third choice")),
    "one cell": microsoft(["Rank the clubs"], lambda clubs: [";".join(clubs) + ";"]),
}


@pytest.mark.parametrize("rows", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_ranks_and_takes_the_same_options(rows):
    found = read(rows)
    assert ranks_in(found) == RANKS and found.instances[0].sense == "min" and found.report.sure
    priced = read(rows, choice_costs="1,4,9", last_resort="20")
    assert ranks_in(priced)["Ana Roe"] == {"Yoga": 1, "Judo": 4, "Film": 9, "Choir": 20}
    assert ranks_in(read(rows[:-1], mapping=json.dumps(priced.report.mapping)))["Bo Li"]["Film"] == 20


def test_next_weeks_grid_may_have_other_clubs():
    rows = LAYOUTS["grid of ordinals"]
    renamed = [[heading.replace("Film", "Golf") for heading in rows[0]], *rows[1:]]
    assert ranks_in(read(renamed, mapping=json.dumps(read(rows).report.mapping)))["Di Day"]["Golf"] == 1


@pytest.mark.parametrize("question", ["Rate the clubs", "Rank the clubs (3 = best)"])
def test_numbers_that_may_be_ratings_are_not_read_as_choices(question):
    rows = google([f"{question} [{club}]" for club in CLUBS], in_a_grid(3, 2, 1))
    assert read(rows, sense="max").report.shape == "grid"


def test_ticked_boxes_are_not_surely_a_ranking():
    rows = google(["Which clubs do you prefer?"], lambda clubs: [", ".join(sorted(clubs))])
    assert set(answered(rows, doubt_about(read(rows), "Which clubs"), "only with")["Ana Roe"].values()) == {1}


@pytest.mark.parametrize(("columns", "first"), [((0, 1, 3, 4, 5), "ana@example.org"), ((0, 3, 4, 5), "Row 2")])
def test_a_timestamp_is_never_a_name(columns, first):
    assert ranks_in(read([[row[column] for column in columns] for row in google()]))[first] == RANKS["Ana Roe"]


@pytest.mark.parametrize("place", [1, 7])
def test_the_latest_answer_counts_wherever_it_stands(place):
    rows = google()
    rows.insert(place, ["2/10/2026 9:00:05", "ANA@example.org", "ana roe", *OTHERS])
    found = read(rows)
    assert ranks_in(found) == RANKS | {"Ana Roe": {"Choir": 1, "Judo": 2, "Yoga": 3}} and found.report.sure
    assert any("Yoga, Judo, Film" in each and "Choir, Judo, Yoga" in each for each in found.warnings)


def test_times_that_could_be_in_either_order_are_a_doubt():
    rows = [[cell.replace("14/9", "4/9") for cell in row] for row in google()]
    rows.append(["9/4/2026 9:00:05", "ana@example.org", "Ana Roe", *OTHERS])
    assert answered(rows, doubt_about(read(rows), "No time tells"), "only row 2") == RANKS


def test_a_second_answer_by_name_alone_is_a_doubt():
    rows = [[row[0], *row[2:]] for row in (*google(), ["15/9/2026 9:00:05", "", "Ana Roe", *OTHERS])]
    found = read(rows)
    assert ranks_in(found)["Ana Roe"]["Choir"] == 1
    assert answered(rows, doubt_about(found, "Only the name"), "different people")["Ana Roe (2)"]["Choir"] == 1


@pytest.mark.parametrize(
    ("sender", "name", "job", "is_sure"),
    [("roe@example.org", "Ana Roe", "Ana Roe (2)", True), ("ana@example.org", "Max Roe", "Max Roe", False)],
    ids=["namesakes", "a parent's address"],
)
def test_two_people_stay_two(sender, name, job, is_sure):
    found = read([*google(), ["15/9/2026 9:00:05", sender, name, *OTHERS]])
    assert ranks_in(found) == RANKS | {job: {"Choir": 1, "Judo": 2, "Yoga": 3}} and found.report.sure == is_sure


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize(("written", "is_sure"), [("choir.", True), ("Cho ir", True), ("Chior", False)])
def test_a_slip_makes_no_further_club(written, is_sure, listed):
    tables = {"Answers": google(wishes=WISHES | {"Bo Li": ["Judo", "Yoga", written]})}
    if listed:
        tables["Clubs"] = [["Club", "Places"], *([club, 3] for club in CLUBS)]
    found = read(tables)
    assert ranks_in(found) == RANKS and found.report.sure == is_sure


def test_a_name_with_its_own_capacity_is_no_misspelling():
    rows = google(wishes=WISHES | {"Bo Li": ["Judo", "Yoga", "Chair"]})
    assert ranks_in(read(rows, capacity="3,Chair=1"))["Bo Li"]["Chair"] == 3


def test_labels_name_the_codes_of_a_list():
    codes = dict(zip(CLUBS, ["P1", "P11", "P2", "P3"], strict=True))
    rows = google(answer=lambda clubs: [f"{codes[club]} - {club}, and more" for club in clubs])
    found = read({"Answers": rows, "Projects": [["Code", "Places"], *([code, 3] for code in codes.values())]})
    assert ranks_in(found)["Ana Roe"] == {"P1": 1, "P11": 2, "P2": 3} and found.report.sure


def test_a_choice_that_is_not_listed_is_passed_over_unless_most_are():
    found = read({"Answers": google(), "Clubs": [["Club", "Places"], ["Yoga", 3], ["Film", 3], ["Choir", 3]]})
    assert ranks_in(found)["Ana Roe"] == {"Yoga": 1, "Film": 3} and doubt_about(found, '"Judo" is not among')
    with pytest.raises(InputError, match='"Judo" is not among the agents'):
        read({"Answers": google(), "Clubs": [["Club", "Places"], ["Yoga", 3], ["Golf", 3], ["Polo", 3]]})


@pytest.mark.parametrize("by_address", [False, True])
def test_a_class_list_brings_those_who_never_answered(by_address):
    people = [*list(WISHES)[1:], "Zoe Zed"]
    listed = [[name.upper(), address(name)] if by_address else [name] for name in people]
    tables = {"Answers": google(), "Class": [["Pupil", "School email"][: len(listed[0])], *listed]}
    found = read(tables)
    ranks = ranks_in(found)
    assert list(ranks) == [row[0] for row in listed] and ranks[listed[0][0]] == RANKS["Bo Li"]
    assert ranks[listed[-1][0]] == dict.fromkeys(CLUBS, 4) and doubt_about(found, "never answered", listed[-1][0])
    assert answered(tables, doubt_about(found, "Ana Roe"), "count too")["Ana Roe"] == RANKS["Ana Roe"]
    assert set(ranks_in(read(tables, choice_costs="9,5,2"))[listed[-1][0]].values()) == {1}
    assert set(ranks_in(read(tables, last_resort="10"))[listed[-1][0]].values()) == {10}
    assert ranks_in(read(tables, mapping=json.dumps(found.report.mapping))) == ranks


@pytest.mark.parametrize("heading", ["{term}_{rank}", "Choice {rank} ({term})", "{term} choices [{rank}]"])
def test_two_blocks_of_choices_are_not_merged(heading):
    questions = [heading.format(term=term, rank=rank) for term in ("Dawn", "Dusk") for rank in (1, 2, 3)]
    rows = google(questions, lambda clubs: [*clubs, *clubs[::-1]])
    found = read(rows)
    assert ranks_in(found) == RANKS
    assert answered(rows, doubt_about(found, "further choices", "Dusk"), "Dusk")["Ana Roe"]["Film"] == 1


def test_columns_of_ranks_without_headings_are_doubted():
    _, *answers = LAYOUTS["grid of ordinals"]
    header = [*HEADINGS[:3], None, None, "3rd", "1st"]
    assert doubt_about(read([header, *answers]), "further choices")


def test_one_choice_for_each_week_is_no_ranking():
    assert doubt_about(read(google([f"Week {week} choice" for week in (1, 2, 3)])), "further choices", "Week 2")


def test_rows_under_one_label_are_numbered_and_one_name_twice_is_refused():
    def grid(*labels):
        return [["Major", "Yoga", "Judo"], *([label, 7, row] for row, label in enumerate(labels, 3))]

    found = read(grid("BIO", "BIO", "LAW", "BIO"), rows="jobs", sense="min")
    assert found.instances[0].jobs == ("BIO", "BIO (2)", "LAW", "BIO (3)") and not found.report.sure
    with pytest.raises(InputError, match='"BIO" appears twice'):
        read(grid("BIO", "ART", "LAW", "BIO"), rows="jobs", sense="min")


def test_names_that_differ_in_a_number_are_never_one():
    names = ["Art I", "Art II", "P1", "P11", "Group A", "Group B", "Room 1.2", "Room 12", "C", "C++", "C#"]
    assert near_duplicates(names) == []
    for name in names:
        assert KnownNames(set(names) - {name}).meant_by(name) is None
    assert KnownNames(["Art"]).meant_by("Art - advanced") == Meant("Art", is_certain=False)


def test_ranks_in_cells_and_headings():
    assert list(map(rank_of, ["2nd", "2. Wahl", "Segunda opción", 2.0, "2nd Violin"])) == [2, 2, 2, 2, None]
    headings = ["4. Your second choice (pick 1)", "Choice 2 (term 1)", "First name", "Rank them [2nd Violin]"]
    assert list(map(rank_of_heading, headings)) == [2, 2, None, None]


@pytest.mark.parametrize(
    "times",
    [
        ["2026/09/08 11:10:07 a. m. GMT+1", "2026/09/08 1:10:07 p. m. GMT+1"],
        ["2026. 9. 8 오전 11:10:07", "2026. 9. 8 오후 1:10:07"],
        ["9/30/26 23:10:07", "10/1/26 1:10:07"],
        ["30.9.2026 kl. 23.10.07", "1.10.2026 kl. 01.10.07"],
    ],
)
def test_timestamps_are_ordered_in_any_format(times):
    assert are_timestamps(times) and all(earlier < later for earlier, later in timelines(times))


def test_the_times_of_a_rota_are_no_timestamps():
    assert not are_timestamps(["2026-01-05 08:00", "2026-01-05 14:30"], "Shift")


def with_column(heading, *cells):
    return [[*row, cell] for row, cell in zip(google(), [heading, *cells, *[None] * 6], strict=False)]


@pytest.mark.parametrize(
    "last", ["Choice 3 (Thursday)", "Choice 3 - least wanted", "Week 2, choice 3", "Choice 3 (14:00)"]
)
def test_choices_whose_headings_differ_beside_the_rank_are_a_doubt(last):
    rows = google(["Choice 1", "Choice 2", last])
    doubt = doubt_about(read(rows), "more than their rank")
    assert answered(rows, doubt, "one ranking") == RANKS
    assert answered(rows, doubt, "must not go")["Ana Roe"] == {"Yoga": 1, "Judo": 2}


@pytest.mark.parametrize(
    "headings",
    [
        ["4. Your first choice?", "5. Your second choice?", "6. Your third choice?"],
        ["Top 3 choices [1st]", "Top 3 choices [2nd]", "Top 3 choices [3rd]"],
        ["Erstwunsch", "2. Wunsch", "Wunsch3"],
    ],
)
def test_the_way_to_write_a_rank_makes_no_difference(headings):
    found = read(google(headings))
    assert found.report.sure and ranks_in(found) == RANKS


@pytest.mark.parametrize("longer", ["Judo class", "Junior judo", "Judoka"])
def test_a_choice_that_extends_another_is_a_doubt_unless_both_have_a_capacity(longer):
    rows = google(wishes=WISHES | {"Gil Orr": [longer, "Film", "Yoga"], "Hal Ng": ["Film", longer, "Yoga"]})
    doubt_about(read(rows), longer, "another name")
    assert read(rows, capacity=f"3,Judo=3,{longer}=2").report.sure


def test_names_that_differ_in_a_number_extend_no_other():
    assert not list(extended_names(["Room 1", "Room 10", "Latin I", "Latin II", "Art", "Darts"]))


@pytest.mark.parametrize(
    "note", ["with Flo", "like Kay", "Tuesdays are hard", "from 3pm", "Ground floor please", "I'd like a window"]
)
def test_a_comment_with_a_name_a_time_or_a_wish_is_a_doubt(note):
    assert read(with_column("Comments", "Thanks from Ana!", "none")).report.sure
    doubt_about(read(with_column("Comments", note)), "Comments")


def test_only_a_forms_own_times_are_passed_over():
    rows = with_column("Completion time", *(f"14/9/2026 1{hour}:07" for hour in range(6)))
    doubt_about(read(rows), "Completion time")


def test_a_ranking_is_found_though_one_answer_starts_as_another_ends():
    rows = microsoft(["Rank the clubs"], lambda clubs: [";".join(clubs)])
    rows += [[place, *rows[1][1:6], f"Pupil {place}", rows[1][7]] for place in (7, 8, 9)]
    for minute, row in enumerate(rows[1:]):
        row[1:3] = f"14.9.26 10:0{minute}:01", f"14.9.26 10:0{minute + 1}:01"
    assert ranks_in(read(rows)).items() >= RANKS.items()


@pytest.mark.parametrize(("name", "people"), [("Ana R.", 6), ("A. Roe", 6), ("Abe Roe", 7)])
def test_a_second_answer_may_shorten_the_name(name, people):
    found = read([*google(), ["15/9/2026 08:00:17", address("Ana"), name, *OTHERS]])
    assert len(ranks_in(found)) == people
    assert found.report.sure == (ranks_in(found)["Ana Roe"].get("Choir") == 1) == (people == 6)


def test_a_second_answer_under_another_name_counts_with_a_doubt():
    rows = [*google(), ["15/9/2026 08:00:17", address("Ana"), "Annie", *OTHERS]]
    found = read(rows)
    assert len(ranks_in(found)) == 6 and ranks_in(found)["Annie"]["Choir"] == 1
    (doubt,) = found.report.doubts
    assert list(doubt.choices.values())[-1] == "they are different people"
    assert len(ranks_in(read(rows, roles=list(doubt.choices)[-1]))) == 7


def test_partners_are_found_among_those_who_want_nobody():
    found = read(with_column("Who do you want to be with?", "Bo Li", "nobody", "No one", "on my own"))
    assert [rule.jobs for rule in found.instances[0].rules] == [(0, 1)]


def test_a_forms_grid_may_just_say_rate():
    rows = google([f"Rate [{club}]" for club in CLUBS], in_a_grid(9, 6, 2))
    assert ranks_in(read(rows, sense="max"))["Bo Li"] == {"Judo": 9, "Yoga": 6, "Choir": 2}


def test_bare_numbers_as_headings_give_the_ranks():
    wishes = [["Pupil", "3.", "2.", "1."], *([name, *clubs[::-1]] for name, clubs in WISHES.items())]
    assert ranks_in(read({"Wishes": wishes, "Clubs": [["Club", "Places"], *([club, 3] for club in CLUBS)]})) == RANKS
