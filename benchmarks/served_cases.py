"""The recipes' cases, or fresh problems of the same kinds, each as a finished default run on a real server."""

import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import httpx
import numpy as np

import elbowroom
from benchmarks.classes import students
from benchmarks.recipe_building import tables_with_recipe
from benchmarks.recipes import shared_cases
from elbowroom.formats import read
from elbowroom_app.sharing import publish
from tests.support import Server, ended, eventually

FRESH = "fresh"
_REFRESH = re.compile(r'hx-trigger="every (\d+)(ms|s)"')


@dataclass(frozen=True)
class ServedCase:
    name: str
    instance: elbowroom.Instance
    client: httpx.Client
    path: str  # Of the run

    def page(self, path: str) -> str:
        return self.client.get(self.path + path).raise_for_status().text

    def look_until(self, path: str, is_ready: Callable[[str], bool]) -> str:
        """Fetches the page again and again, as often as it tells a browser to."""
        while not is_ready(page := self.page(path)):
            time.sleep(min(_refresh_seconds(page)))
        return page


def is_final(page: str) -> bool:
    """No part of it would fetch itself again."""
    return not _refresh_seconds(page)


def _refresh_seconds(page: str) -> list[float]:
    return [int(number) / (1000 if unit == "ms" else 1) for number, unit in _REFRESH.findall(page)]


def chosen_cases() -> dict[str, elbowroom.Instance]:
    """As the command line says: `fresh` for the fresh problems, and any names to take only those."""
    cases = fresh_cases() if FRESH in sys.argv else shared_cases()
    names = [name for name in sys.argv[1:] if name != FRESH]
    return {name: cases[name] for name in names or cases}


def fresh_cases(seed: int = 1) -> dict[str, elbowroom.Instance]:
    cases = {name: _with_shuffled_values(instance, seed) for name, instance in shared_cases().items()}
    cases["consultants"] = read(tables_with_recipe(25, 35), "file", {}).instances[0]
    cases["students"] = students(116, with_supervisors=True, seed=seed)
    return cases


def _with_shuffled_values(instance: elbowroom.Instance, seed: int) -> elbowroom.Instance:
    """Each job's values change places among the agents that may take it."""
    random = np.random.default_rng(seed)
    values = instance.scaled_values.copy()
    for job, may_take_it in enumerate(instance.allowed.T):
        values[may_take_it, job] = random.permutation(values[may_take_it, job])
    return replace(instance, scaled_values=values)


def served(cases: dict[str, elbowroom.Instance]) -> Iterator[ServedCase]:
    """One at a time, so that the server has nothing else to do."""
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        eventually(lambda: server.client.get("/healthz").json()["compiled"], seconds=600)
        for name, instance in cases.items():
            run_id = publish(instance, server.url).rpartition("/")[2]
            ended(server.client, run_id)
            yield ServedCase(name, instance, server.client, f"/runs/{run_id}")
