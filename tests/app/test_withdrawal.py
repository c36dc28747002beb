"""Stored claims are withdrawn where they may be wrong, and what failed is not shown as known."""

import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import elbowroom
from elbowroom.analysis.sensitivity.capacity_steps import StairWork, StepsStudy
from elbowroom.query.language import Query
from elbowroom.scheduling.claims import Recheck, reviewed
from elbowroom.solvers.stop import Stop
from elbowroom_app.services.config import Config
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.storage import codec, schema
from elbowroom_app.views.capacity_steps import CapacitySteps
from elbowroom_app.views.charts import plan_scatter
from tests.app.in_process import InProcessServer
from tests.support import eventually

SIZES = [[900_001, 800_003, 700_007, 600_011], [600_001, 700_003, 800_009, 900_007]]


def searched(sizes, capacities):
    instance = elbowroom.make_instance([[9, 8, 7, 1], [2, 6, 3, 5]], sizes, capacities)
    return elbowroom.search(instance, method="bound", seed=1)


def as_first_released(result, stage):
    return result.with_ledger(replace(result.ledger, claims_revision=0, own_ceilings={}, stage=stage))


@pytest.mark.parametrize(("sizes", "stage", "stands"), [(SIZES, 1, True), (SIZES, 5, False), ([[2] * 4] * 2, 5, True)])
def test_only_bounds_that_highs_may_have_got_wrong_are_withdrawn(sizes, stage, stands):
    result = reviewed(as_first_released(searched(sizes, [2 * sizes[0][0]] * 2), stage))
    assert (result.best_proven, result.ledger.withdrawn) == (stands, not stands)


def test_a_recheck_does_not_restore_a_false_proof():
    true = searched(SIZES, [1_700_000] * 2)
    heaps = {name: heap[heap.gain < true.best_gain] for name, heap in true.heaps.items()}
    false = as_first_released(replace(true, heaps=heaps), 5)
    assert false.best_proven
    rechecked = false.with_ledger(Recheck(reviewed(false))(Stop(60)))
    assert (rechecked.best_proven, rechecked.bound) == (False, true.best.objective)


def test_a_withdrawn_run_is_proven_again_and_keeps_its_plans(tmp_path):
    result = searched(SIZES, [1_700_000] * 2)
    with closing(Service(Config(data=tmp_path))) as service:
        run = service.runs.start(service.instances.add(result.instance, ""), {"method": "bound"})
        service.stores.runs.save(run.record.key, "done", as_first_released(result, 5))
    with InProcessServer(tmp_path) as server:
        path = f"/api/runs/{run.record.id}"
        assert not server.client.get("/api/runs").json()["runs"][0]["best_proven"]
        eventually(lambda: server.client.get(path).json()["proved_by"] == "elbowroom")
        assert server.client.get(f"{path}/plans").json()["plans"] == [plan.to_json() for plan in result.plans()]


def test_a_stored_answer_of_an_earlier_release_is_worked_out_again(tmp_path):
    shutil.copy(Path(__file__).with_name("saved") / "0001.db", tmp_path / "elbowroom.db")
    with closing(Service(Config(data=tmp_path))) as service, service.stores.database.write() as connection:
        answers = connection.execute(schema.answers.select()).all()
        assert len(answers) > 3
        for answer in answers:
            fields, arrays = codec._unpack(answer.content)
            if "parts" in fields:
                fields["parts"]["main"]["bound"] = 999
                changed = schema.answers.update().filter_by(run_key=answer.run_key, name=answer.name)
                connection.execute(changed.values(content=codec._pack(fields, arrays)))
            else:
                assert codec.unpack_study(answer.content) is None
    with InProcessServer(tmp_path) as server:
        run = next(run for run in server.client.get("/api/runs").json()["runs"] if run["name"] == "Week 12")
        assert server.client.get(f"/api/runs/{run['id']}/answer?budget=0&capacity.1=6").json()["bound"] == 27.25


@pytest.mark.parametrize(
    "progress",
    [
        {},
        {
            "best": 27,
            "best_is_proven": True,
            "todo": [StairWork(resource, side, 27, 2, 1) for resource in (0, 1) for side in (1, -1)],
        },
    ],
)
def test_a_study_that_failed_does_not_read_as_no_change(progress):
    result = searched([[2] * 4] * 2, [4, 4])
    study = StepsStudy.of(result).model_copy(update=progress | {"done": True, "failed": True})
    service = SimpleNamespace(questions=SimpleNamespace(study=lambda run, kind: study))
    steps = CapacitySteps.of(service, LoadedRun(SimpleNamespace(is_ready=True), result))
    assert steps.failed and {side.otherwise for row in steps.rows for side in row.sides} == {"not worked out"}


def test_spare_capacity_is_on_the_left_of_the_scatter_too():
    over, fits = plan_scatter(searched([[2] * 4] * 2, [5, 5]).select(Query()), "")["data"]
    assert max(fits["x"]) < 0 < min(over["x"])
