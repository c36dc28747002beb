"""Each example on Home shows what it is there for."""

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
