"""Replacing the plan in use, and undoing that."""

import re
from contextlib import closing

import pytest

import elbowroom
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from tests.app.test_deciding import filled, table
from tests.support import ended, finished_run, random_instance

# Of TINY. No list of a run with short lists holds the first two.
ALL_ON_R1 = "Job 1,R1\nJob 2,R1\nJob 3,R1\nJob 4,R1"
ALL_ON_R2 = "Job 1,R2\nJob 2,R2\nJob 3,R2\nJob 4,R2"
HALF_AND_HALF = "Job 1,R1\nJob 2,R1\nJob 3,R2\nJob 4,R2"


@pytest.fixture
def run(client):
    return f"/runs/{finished_run(client, method='bound', heap_size=1)}"


def use(client, run, text):
    return client.post(f"/api{run}/in-use", data={"text": text}).raise_for_status().json()


def undo(client, run, **body):
    return client.post(f"/api{run}/in-use/undo", json=body)


def test_undo_goes_back_through_every_replacement_to_none_and_links_last(client, run):
    plans = [use(client, run, text)["plan"] for text in (ALL_ON_R2, ALL_ON_R1, ALL_ON_R2, HALF_AND_HALF)]
    assert use(client, run, HALF_AND_HALF)["replacements"] == 4  # The same again replaces nothing.
    for earlier in [*reversed(plans[:-1]), None]:
        assert undo(client, run).json()["plan"] == earlier
    assert client.get(f"/api{run}/in-use").json()["replacements"] == 0
    assert undo(client, run).status_code == 409
    for plan in plans:
        assert client.get(f"/api{run}/outcome?plan={plan['id']}").json()["figure"] == plan["objective"]


def test_an_undo_that_comes_twice_goes_back_once(client, run):
    _, second, third = (use(client, run, text)["plan"] for text in (ALL_ON_R1, ALL_ON_R2, HALF_AND_HALF))
    for _ in range(2):
        assert undo(client, run, plan=third["id"]).json()["plan"] == second


def test_the_page_says_what_happened_and_goes_back_to_the_files_own_plan(client):
    run = f"/runs/{finished_run(client, table(), 'week.csv', method='bound')}"
    own = client.get(f"/api{run}/in-use").json()["plan"]
    assert "Undo" not in client.get(f"{run}/in-use").text
    best = client.get(f"/api{run}/plans?budget=0").json()["plans"][0]
    page = client.post(f"{run}/in-use", data={"plan": best["id"]}, follow_redirects=True).text
    assert "The plan in use is set" in page
    assert f"It replaced the plan that came with the problem, which is worth {own['objective']}" in page

    later = client.get(f"{run}/in-use").text
    form = {"plan": re.search(r'value="(\w+)">Undo', later)[1]}
    assert "That is undone" in client.post(f"{run}/in-use/undo", data=form, follow_redirects=True).text
    again = client.post(f"{run}/in-use/undo", data=form, follow_redirects=True)
    assert again.status_code == 200 and "That is undone" not in again.text
    assert client.get(f"/api{run}/in-use").json()["plan"] == own


def test_a_promise_about_moves_outlives_the_plan_in_use(client, run):
    in_use = use(client, run, HALF_AND_HALF)["plan"]
    query = "budget=0&max_changes=1&near=current"
    client.get(f"{run}/ask?{query}").raise_for_status()
    client.post(f"/api{run}/options", json={"name": "Few moves", "query": query}).raise_for_status()
    before = filled(client, f"/api{run}/options")["options"][0]["outcome"]
    client.post(f"/api{run}/approval", json={"plan": before["reference"]}).raise_for_status()

    assert undo(client, run).json()["plan"] is None
    after = filled(client, f"/api{run}/options")["options"][0]["outcome"]
    assert (after["name"], after["approved"], after["figure"]) == ("Few moves", True, in_use["objective"])
    assert [(each["text"], each["kept"]) for each in after["promises"]] == [
        ("at most 1 job moved from an earlier plan", True)
    ]
    for page in ("", "/options", "/report"):
        assert client.get(run + page).status_code == 200


def test_a_run_that_took_over_a_plan_in_use_can_undo_it(client, run):
    use(client, run, ALL_ON_R1)
    longer = client.post(f"/api{run}/continue", json={"time_limit": 5}).json()["id"]
    ended(client, longer)
    assert undo(client, f"/runs/{longer}").json()["plan"] is None


class TestAReplacementDuringOtherWork:
    """The service is not started, so each test puts the two threads' steps in the order that it wants."""

    TEAMS = ((0,), (1,), (0,), (1,))

    @pytest.fixture
    def service(self, database, tmp_path):
        with closing(Service(Config(data=tmp_path, database=database))) as service:
            yield service

    @pytest.fixture
    def run(self, service):
        result = elbowroom.search(random_instance(2, 4), method="bound")
        queued = service.runs.start(service.instances.add(result.instance, ""), {"method": "bound"})
        service.stores.runs.save(queued.record.key, "done", result)
        return service.runs.get(queued.record.id)

    def after_the_next_drop(self, service, monkeypatch, other_work):
        cache = service.runs._cache

        def drop(*keys):
            monkeypatch.undo()
            cache.drop(*keys)
            other_work()

        monkeypatch.setattr(cache, "drop", drop)

    def test_a_reader_that_began_before_it_does_not_bring_the_old_plan_back(self, service, run, monkeypatch):
        def finish_reading():
            with monkeypatch.context() as patch:
                patch.setattr(service.stores.runs, "record", lambda run_id: run.record)  # As it was read earlier
                service.runs.get(run.record.id)

        self.after_the_next_drop(service, monkeypatch, finish_reading)
        assert service.plan_in_use.set(run, self.TEAMS).instance.current == self.TEAMS
        assert service.runs.get(run.record.id).instance.current == self.TEAMS

    def test_nor_does_the_runner_that_has_just_ended_the_run(self, service, run, monkeypatch):
        self.after_the_next_drop(service, monkeypatch, lambda: service.runs.queue._on_end(run.record, run.result))
        assert service.plan_in_use.set(run, self.TEAMS).instance.current == self.TEAMS
        assert service.runs.get(run.record.id).instance.current == self.TEAMS


def test_a_plan_that_ties_for_the_best_is_not_compared_with_the_best(client):
    problem = '{"values": [[2, 2], [2, 2]], "sizes": [[1, 1], [1, 1]], "capacities": [1, 1], "sense": "max"}'
    run = f"/runs/{finished_run(client, problem.encode(), 'ties.json')}"
    use(client, run, "Job 1,R1\nJob 2,R1")
    plans = client.get(f"/api{run}/plans?heap=foi-objective").json()["plans"]
    pages = [client.get(f"{run}/plans/{plan['id']}").text for plan in plans]
    assert ["It is one of the best plans." in page for page in pages].count(True) == 1
    assert not any("the same as the best plan" in page for page in pages)
