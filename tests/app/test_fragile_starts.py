"""Starts on computers that are not like ours."""

import mimetypes
import os
import queue
import shutil
import sqlite3
import webbrowser
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom_app import hosts
from elbowroom_app.errors import CannotStart, StorageFailure
from elbowroom_app.services.config import Config
from elbowroom_app.services.service import Service
from elbowroom_app.storage import database as databases
from elbowroom_app.storage.backup import back_up
from elbowroom_app.storage.database import Database, sqlite_file
from elbowroom_app.storage.location import read_only_uri
from elbowroom_app.web import desktop
from elbowroom_app.web.access import Access
from elbowroom_app.web.application import create_app
from tests.app.conftest import postgres_admin
from tests.support import TINY, TOKEN, Server, command, ended, eventually, start_run, upload

RELEASED = Path(__file__).parent / "saved" / "0001.db"


@pytest.fixture
def service(tmp_path):
    """Not started, so it has no workers."""
    with closing(Service(Config(data=tmp_path))) as service:
        yield service


def client_of(service, access=None):
    return TestClient(create_app(service, access or Access("127.0.0.1")), base_url="http://127.0.0.1")


def test_a_failure_to_compile_is_reported_until_its_cause_has_passed(tmp_path, monkeypatch):
    (broken := tmp_path / "broken").mkdir()
    (broken / "numba.py").write_text("raise ImportError('Numba needs another NumPy')")
    monkeypatch.setenv("PYTHONPATH", str(broken), prepend=os.pathsep)
    cause = "could not compile its search for this computer (ImportError: Numba needs another NumPy)."
    shutil.copy(RELEASED, tmp_path / "elbowroom.db")
    with closing(sqlite3.connect(tmp_path / "elbowroom.db")) as stored:
        (earlier,) = stored.execute("SELECT id FROM runs WHERE status = 'done'").fetchone()
    with Server(tmp_path, "--workers", "1") as server:
        client = server.client
        assert cause in eventually(lambda: client.get("/healthz").json().get("compile_failure"))
        assert client.get("/healthz").json()["compiled"] is False
        assert cause in client.get(f"/runs/{earlier}").text
        answer = client.get(f"/api/runs/{earlier}/answer?budget=77")
        assert (answer.status_code, cause in answer.text) == (503, True)
        run = ended(client, start_run(client, instance := upload(client)))
        assert (run["status"], cause in run["error"]) == ("failed", True)

        (tmp_path / "tiny.txt").write_bytes(TINY)
        printed = command("run", tmp_path / "tiny.txt")
        assert (printed.returncode, cause in printed.stderr, "Traceback" in printed.stderr) == (2, True, False)

        (broken / "numba.py").unlink()
        assert ended(client, start_run(client, instance, trials=1, generations=5))["status"] == "done"
        assert client.get("/healthz").json() == {"ok": True, "compiled": True}


@pytest.mark.parametrize("name", ["Plans%202026", "what next?", "100% #1 ü", "a%3Fb?c=d"])
def test_the_database_is_in_the_data_folder_whatever_its_name(tmp_path, name):
    config = Config(data=tmp_path / name)
    Service(config).close()
    assert os.listdir(tmp_path) == [name]
    assert (config.data / "elbowroom.db").is_file()
    assert back_up(config.database_url, tmp_path / "copy.db")[1] == 0
    assert config.database_notice is None


@pytest.mark.parametrize(
    ("name", "misplaced"),
    [("Plans%202026", "Plans 2026/elbowroom.db"), ("what next?", "what next"), ("a%20b?/c", "a b"), ("a%20?", "a%20")],
)
def test_runs_that_the_first_release_misplaced_are_found_and_can_be_moved(tmp_path, name, misplaced):
    (tmp_path / misplaced).parent.mkdir(exist_ok=True)
    shutil.copy(RELEASED, tmp_path / misplaced)
    config = Config(data=tmp_path / name)
    with closing(Service(config)) as service:
        runs = [run.id for run in service.runs.newest(100)]
    assert runs
    assert config.database_notice.startswith(f"Using {tmp_path / misplaced},")
    assert back_up(config.database_url, config.data) == (config.data / "elbowroom.db", len(runs))
    assert sqlite_file(config.database_url) == config.data / "elbowroom.db"
    with closing(Service(config)) as service:
        assert [run.id for run in service.runs.newest(100)] == runs


def test_other_files_are_not_taken_for_a_misplaced_database(tmp_path):
    (tmp_path / "notes").write_text("Not a database, though long enough to have a header. " * 5)
    with closing(sqlite3.connect(tmp_path / "theirs")) as theirs:
        theirs.execute("CREATE TABLE runs (distance)")
    for name in ("notes?", "theirs?"):
        assert sqlite_file(Config(data=tmp_path / name).database_url) == tmp_path / name / "elbowroom.db"


def test_a_network_share_is_not_the_host_of_its_uri(tmp_path):
    assert read_only_uri(PureWindowsPath(r"\\nas\plans\a b.db")) == "file:////nas/plans/a%20b.db?mode=ro"
    assert read_only_uri(PureWindowsPath(r"C:\plans\a#.db")) == "file:///C:/plans/a%23.db?mode=ro"
    shutil.copy(RELEASED, tmp_path / "a.db")
    like_a_share = PureWindowsPath(f"/{tmp_path}/a.db")  # POSIX reads two slashes as one.
    with closing(sqlite3.connect(read_only_uri(like_a_share), uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_media_types_do_not_come_from_the_system(service, monkeypatch):
    mimetypes.init()
    expected = {
        "/static/page.js": "text/javascript",
        "/vendor/htmx/htmx.min.js": "text/javascript",
        "/static/base.css": "text/css",
        "/static/logo.svg": "image/svg+xml",
    }
    for path in expected:
        monkeypatch.setitem(mimetypes.types_map, Path(path).suffix, "text/plain")
    assert mimetypes.guess_type("page.js")[0] == "text/plain"
    client = client_of(service)
    assert {path: client.get(path).headers["content-type"].partition(";")[0] for path in expected} == expected


def test_sqlite_before_3_35_is_sent_no_returning(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3.dbapi2, "sqlite_version_info", (3, 27, 2))
    with closing(Service(Config(data=tmp_path))) as service:
        sent = []
        sa.event.listen(service.stores.database.engine, "before_cursor_execute", lambda *call: sent.append(call[2]))
        instance = service.instances.get(instance_id := upload(client_of(service)))
        run_id = service.stores.runs.add(instance_id, "Tiny", Result.empty(instance, Settings.resolve({}, instance)))
        assert service.runs.get(run_id).record.name == "Tiny"
    assert any("INSERT INTO runs" in statement for statement in sent)
    assert not any("RETURNING" in statement for statement in sent)


def test_an_older_sqlite_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.26.0")
    config = Config(data=tmp_path)
    for start in (lambda: Service(config), lambda: back_up(config.database_url, tmp_path / "copy.db")):
        with pytest.raises(CannotStart, match=r"SQLite 3\.26\.0, and Elbowroom needs 3\.27"):
            start()


def test_a_sqlite_with_few_variables_is_refused_by_name(tmp_path):
    with closing(Database(Config(data=tmp_path).database_url)) as database:
        limit = sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER
        sa.event.listen(database.engine, "connect", lambda connection, record: connection.setlimit(limit, 999))
        with pytest.raises(CannotStart, match="allows 999 variables"):
            database.open()


def test_postgresql_in_another_encoding_is_refused_unless_it_is_in_use(monkeypatch):
    admin, name = postgres_admin(), f"elbowroom_latin_{os.getpid()}"
    url = admin.url.set(database=name).render_as_string(hide_password=False)
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
        try:
            with closing(Database(url)) as database, pytest.raises(CannotStart, match=r"encoding LATIN1.*UTF8"):
                database.open()
            with closing(Database(url)) as database, monkeypatch.context() as as_released:
                as_released.setattr(databases, "_require_utf8", lambda connection: None)
                database.open()
            with closing(Database(url)) as database:
                database.open()
                with pytest.raises(StorageFailure, match="lacks a character"), database.write() as writing:
                    writing.execute(sa.text("UPDATE runs SET name = :name"), {"name": "Łódź"})
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize(
    ("platform", "terminal", "variables", "opens"),
    [
        ("linux", True, {"DISPLAY": ":0"}, True),
        ("linux", True, {"WAYLAND_DISPLAY": "wayland-0"}, True),
        ("win32", True, {}, True),
        ("darwin", True, {}, True),
        ("linux", True, {}, False),
        ("win32", False, {}, False),
        ("darwin", True, {"SSH_CONNECTION": "yes"}, False),
        ("win32", True, {"CI": "true"}, False),
        ("win32", True, {"ELBOWROOM_BROWSER": "0"}, False),
        ("win32", True, {"ELBOWROOM_HOST": "0.0.0.0"}, False),
    ],
)
def test_the_browser_opens_only_on_a_desktop(monkeypatch, platform, terminal, variables, opens):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", *hosts._NOBODY_AT_THE_SCREEN):
        monkeypatch.delenv(name, raising=False)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    stream = SimpleNamespace(isatty=lambda: terminal)
    monkeypatch.setattr(hosts, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(stdin=stream, stdout=stream))
    assert desktop.wants_browser(Config()) is opens


def test_the_opened_address_signs_the_owner_in_once_without_the_token(service, monkeypatch):
    opened, access = queue.Queue(), desktop.DesktopAccess("127.0.0.1", token=TOKEN)
    monkeypatch.setattr(webbrowser, "open", opened.put)
    access.open_browser(8000)
    address = opened.get(timeout=60)
    assert TOKEN not in address
    assert [client_of(service, access).get(address).status_code for _ in range(2)] == [200, 401]
    monkeypatch.setattr(desktop, "_TICKET_SECONDS", -1)
    assert not (late := desktop.Ticket()).redeem(late.text)
