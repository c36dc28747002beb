"""Schemas, saved databases, backups and deleting."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

import elbowroom
from elbowroom.query.language import Query
from elbowroom_app.errors import CannotStart, TooMany
from elbowroom_app.installation import folder
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.storage import options, schema
from elbowroom_app.storage.database import Database
from elbowroom_app.workers import question_queue
from tests.app.canaries import run_with_canaries
from tests.app.in_process import InProcessServer
from tests.app.publishing import approve, paths_in, publish, text_at
from tests.support import (
    ENDLESS,
    TINY,
    Server,
    command,
    ended,
    eventually,
    finished_run,
    hard_numbers,
    orlib_file,
    random_instance,
    start_run,
    upload,
)

SAVED = Path(__file__).with_name("saved")
SAVED_SCHEMAS = sorted(saved.stem for saved in SAVED.glob("*.db"))


def test_the_migrations_make_the_schema_that_queries_expect(database):
    with closing(Database(database)) as opened:
        opened.open()
        with opened.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_database_from_a_newer_release_is_refused_and_left_alone(database):
    with closing(Database(database)) as opened:
        opened.open()
        with opened.write() as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with closing(Database(database)) as opened:
        with pytest.raises(CannotStart, match="newer release"):
            opened.open()
        with opened.read() as connection:
            assert connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar() == "9999"


def test_what_is_no_database_is_named(tmp_path):
    (tmp_path / "elbowroom.db").write_text("Some notes. " * 100)
    for arguments, cause in (([], "not a database"), (["--database", "mysql://x/y"], "postgresql://")):
        refused = command("serve", "--port", "0", "--data", tmp_path, *arguments)
        assert refused.returncode == 2 and cause in refused.stderr and "Traceback" not in refused.stderr
    assert (tmp_path / "elbowroom.db").read_text() == "Some notes. " * 100


def assert_holds(now, then):
    """A later release may add to a reply, and may not change it."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


def test_the_released_schemas_and_the_newest_have_a_saved_database():
    newest = max(script.name.partition("_")[0] for script in (folder("migrations") / "versions").glob("*.py"))
    assert {"0001", "0003", newest} <= set(SAVED_SCHEMAS)


@pytest.mark.parametrize("released", SAVED_SCHEMAS)
def test_a_saved_database_opens_whole(released, tmp_path):
    shutil.copy(SAVED / f"{released}.db", tmp_path / "elbowroom.db")
    expected = json.loads((SAVED / f"{released}.json").read_text())
    with InProcessServer(tmp_path) as server:
        client = server.client
        for path, reply in expected["replies"].items():
            assert_holds(client.get(path).json(), reply)
        for path, sentence in expected.get("private_pages", {}).items():
            assert sentence in text_at(client, path)
        assert ended(client, expected["unfinished"])["ending"] == "finished"
        runs = client.get("/api/runs").json()["runs"]
        assert len(runs) >= 3
        for run in runs:
            for page in ("", "/explore", "/ask?budget=2", "/jobs", "/shortlist", "/options", "/search"):
                assert client.get(f"/runs/{run['id']}{page}").status_code == 200
            assert client.get(f"/instances/{run['instance_id']}").status_code == 200


def test_a_backup_of_a_live_store_opens(tmp_path):
    data, copy = tmp_path / "live", tmp_path / "copy" / "elbowroom.db"
    with InProcessServer(data) as server:
        client = server.client
        run = f"/api/runs/{finished_run(client)}"
        plans = client.get(f"{run}/plans").json()
        approve(client, run)
        private_path, *_ = paths_in(publish(client, run)).values()
        private_page = text_at(client, private_path)
        endless = start_run(client, upload(client, orlib_file(*hard_numbers())), **ENDLESS)
        eventually(lambda: client.get(f"/api/runs/{endless}/plans").json()["total"])
        assert command("backup", copy, "--data", data).stdout == f"Copied 2 runs to {copy}.\n"
        client.post(f"/api/runs/{endless}/cancel").raise_for_status()  # It would take both cores from the other tests.
        assert "exists" in command("backup", copy.parent, "--data", data).stderr
        assert "database itself" in command("backup", data, "--data", data, "--overwrite").stderr
    assert "no database" in command("backup", tmp_path / "other.db", "--data", tmp_path).stderr
    assert "pg_dump" in command("backup", tmp_path / "other.db", "--database", "postgresql://user@host/name").stderr
    with Server(copy.parent) as server:
        assert server.client.get(f"{run}/plans").json() == plans
        assert text_at(server.client, private_path) == private_page
        assert server.client.get(f"/api/runs/{endless}").json()["status"] == "running"


def test_deleting_a_run_removes_its_data_and_with_the_last_its_file(database, tmp_path):
    def rows():
        with closing(Database(database)) as opened, opened.read() as connection:
            count = sa.select(sa.func.count())
            return {name: connection.scalar(count.select_from(table)) for name, table in schema.metadata.tables.items()}

    with InProcessServer(tmp_path, database=database) as server:
        client = server.client
        run_id = finished_run(client, TINY, "confidential.txt")
        plan = client.get(f"/api/runs/{run_id}/answer?budget=2").json()["plans"][0]["id"]
        client.post(f"/api/runs/{run_id}/shortlist", json={"plan": plan, "author": "Sales", "note": "confidential"})
        client.post(f"/api/runs/{run_id}/scenarios", json={"name": "confidential", "query": "budget=1"})
        client.get(f"/runs/{run_id}/ask?budget=1")
        approve(client, f"/api/runs/{run_id}", "budget=0&order=lottery&seed=confidential")
        publish(client, f"/api/runs/{run_id}")
        instance = client.get(f"/api/runs/{run_id}").json()["instance_id"]
        running = start_run(client, instance, method="fi2pop", **ENDLESS)
        assert all(rows().values())
        assert client.delete(f"/api/instances/{instance}").status_code == 409

        assert client.delete(f"/api/runs/{run_id}").status_code == 204
        assert client.get(f"/api/runs/{run_id}").status_code == 404
        assert {name for name, count in rows().items() if count} <= {"uploads", "instances", "runs", "heaps", "draws"}
        assert client.delete(f"/api/runs/{running}").status_code == 204
        assert not any(rows().values())
        assert not any(b"confidential" in file.read_bytes() for file in tmp_path.glob("elbowroom.db*"))


def test_shared_columns_are_stored_with_the_run(client):
    run = f"/api/runs/{run_with_canaries(client)}"
    assert client.get(run).json()["shared_columns"] == {"jobs": [], "agents": []}
    shared = {"jobs": ["Zqclient", "Rate"], "agents": ["Cost"]}
    client.patch(run, json={"shared_columns": shared}).raise_for_status()
    assert client.get(run).json()["shared_columns"] == shared


def test_a_file_without_a_run_is_listed_and_can_be_deleted(client, tiny_run):
    instance = upload(client, b"2\n" + TINY + TINY, "never run.txt")
    edited = client.post(f"/api/instances/{instance}/edits", json={"capacity.1": 5}).json()["id"]
    listed = client.get("/files").text
    assert edited in listed and instance not in listed
    assert client.get(f"/api/runs/{tiny_run}").json()["instance_id"] not in listed
    assert client.delete(f"/api/instances/{edited}").status_code == 204
    assert client.get(f"/api/instances/{instance}").status_code == 404


def test_guests_have_a_total_and_the_owner_has_none(database, tmp_path, monkeypatch):
    monkeypatch.setattr(question_queue, "MAX_ANSWERS_FOR_GUESTS", 1)
    monkeypatch.setattr(options, "MAX_NOTES_BY_GUESTS", 1)
    with closing(Service(Config(data=tmp_path, database=database))) as service:
        instance = random_instance(2, 4)
        run = service.runs.start(service.instances.add(instance, ""), {})
        plans = elbowroom.search(instance, trials=1, generations=5).stored
        service.plans.keep(run, plans[[0]], lambda: True)
        with pytest.raises(TooMany, match="as many questions"):
            service.questions.ask(run, "plain", Query(), lambda: True)
        service.plans.keep(run, plans[[1]], lambda: False)

        option = service.options.save_scenario(run, "Fits", "budget=0", lambda: True)
        note = run, option.key, "Sales", "Fine."
        service.options.add_note(*note, lambda: True)
        with pytest.raises(TooMany, match="the most that guests may leave"):
            service.options.add_note(*note, lambda: True)
        service.options.add_note(*note, lambda: False)
        assert len(service.options.get(run, option.key).notes) == 2
