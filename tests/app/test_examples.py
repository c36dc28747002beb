"""Each example on Home shows what it is there for."""

from collections import Counter

import pytest

from tests.app.outcomes.markup import parse
from tests.app.publishing import approve, paths_in, publish, text_at
from tests.support import ended, eventually


def example_run(client, name):
    path = client.post("/example", params={"name": name}).headers["location"]
    assert ended(client, path.removeprefix("/runs/"))["status"] == "done"
    return path


def test_the_weekly_example_has_a_grid_and_gains_on_the_plan_in_use(owner):
    page = parse(owner.get(example_run(owner, "weeks")).text)
    assert page.texts(".periods thead th") == ["Designer", "Week 1", "Week 2", "Week 3", "Week 4", "In all"]
    assert "EUR more than the plan in use" in page.first("#verdict").text


def test_the_students_example_leads_through_a_draw_to_private_pages(owner, guest):
    run = example_run(owner, "students")
    eventually(lambda: "Settle the ties by a draw" in text_at(owner, f"{run}/ties"))
    first_choices = {}
    for order in ("choices", "fair"):
        plan = owner.get(f"/api{run}/answer?budget=0&order={order}").json()["plans"][0]
        counts = parse(owner.get(f"{run}/plans/{plan['id']}").text).first(".choices")
        first_choices[order] = int(counts.first("dd").text)
    assert first_choices["choices"] > first_choices["fair"]

    approve(owner, f"/api{run}", "budget=0&order=objective,lottery&seed=Friday")
    links = paths_in(publish(owner, f"/api{run}"))
    assert len(links) == 40 + 10
    assert "Your place in the draw" in text_at(guest, links["Aisha"])


def test_a_class_leads_with_its_first_choices_and_marks_the_others(owner, guest):
    run = example_run(owner, "students")
    page = parse(guest.get(run).text)
    values = owner.get(f"/api{run}/download/instance.json").json()["values"]
    assignment = owner.get(f"/api{run}/outcome").json()["plan"]["assignment"]
    ranks = Counter(values[project - 1][student] for student, project in enumerate(assignment))
    assert page.first(".lead-figure").text == f"{ranks[1]} of 40 students get their first choice"
    marks = Counter(piece.attributes.get("data-choice") for piece in page.all(".piece"))
    assert marks == Counter({None: ranks[1], "2nd": ranks[2], "3rd": ranks[3], "4th": ranks[4]})
    # What is proven is the total. Another plan has more first choices.
    assert page.first(".headline").text.startswith("Rank total 63 Proven")

    assert parse(guest.get(f"{run}/plans/0123").text).link("Open the Plan tab") == run
    assert "Open the Plan tab" not in guest.get("/runs/0123/plans/0123").text


def test_no_example_question_loses_a_choice(owner):
    page = owner.get(f"{example_run(owner, 'students')}/ask").text
    assert "What if we lose Supervisor Dr Okafor?" in page
    assert "lose First choice" not in page


@pytest.mark.parametrize(("name", "leads"), [("students", True), ("weeks", False)])
def test_publishing_leads_only_where_people_wait_for_a_result(owner, name, leads):
    run = example_run(owner, name)
    approve(owner, f"/api{run}", "budget=0")
    for path, landmark in ((run, "Approved:"), (f"{run}/options", "Approved on")):
        page = owner.get(path).text
        assert (page.index("Publish the results") < page.index(landmark)) == leads
