import os
import secrets
from contextlib import ExitStack, contextmanager
from functools import cache

import httpx
import pytest
import sqlalchemy as sa

from tests.app.in_process import InProcessServer
from tests.support import PUBLIC, TOKEN, Server, finished_run, needs

DATABASES = ("sqlite", "postgresql")


def postgres_admin():
    url = needs(os.environ.get("ELBOWROOM_TEST_POSTGRES"), "there is no PostgreSQL: run under .ci/postgres")
    return sa.create_engine(
        sa.make_url(url).set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT", poolclass=sa.NullPool
    )


@contextmanager
def empty_database(kind, folder):
    """Its URL."""
    if kind == "sqlite":
        yield f"sqlite:///{folder}/elbowroom.db"
        return
    admin, name = postgres_admin(), f"elbowroom_test_{secrets.token_hex(4)}"
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield admin.url.set(drivername="postgresql", database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=DATABASES)
def database(request, tmp_path):
    with empty_database(request.param, tmp_path) as url:
        yield url


@pytest.fixture(scope="session")
def server_on(tmp_path_factory):
    """One server for each database. A fixture with parameters would start them again for every file."""
    with ExitStack() as started:

        @cache
        def start(kind):
            data = tmp_path_factory.mktemp("data")
            url = started.enter_context(empty_database(kind, data))
            server = started.enter_context(Server(data, "--database", url))
            server.database = url
            return server

        yield start


@pytest.fixture(scope="session", params=DATABASES)
def server(request, server_on):
    return server_on(request.param)


@pytest.fixture
def client(server):
    return server.client


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """The module's own server, which has a token. A module that needs another kind defines this itself."""
    with InProcessServer(tmp_path_factory.mktemp("data"), token=TOKEN, public_url=PUBLIC, workers=1) as server:
        yield server


@pytest.fixture
def owner(guarded):
    return guarded.client


@pytest.fixture
def guest(guarded):
    with httpx.Client(base_url=guarded.url, timeout=120, trust_env=False) as client:
        yield client


@pytest.fixture(scope="session")
def tiny_run(server):
    return finished_run(server.client)
