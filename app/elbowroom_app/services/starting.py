"""What a server does before it imports the application, which takes a second. So this module imports little."""

from collections.abc import Iterator
from contextlib import contextmanager

from elbowroom_app.services.idle_memory import share_one_heap
from elbowroom_app.workers.imports import lasting_imports
from elbowroom_app.workers.processes import prepare_for_workers


@contextmanager
def importing_the_server() -> Iterator[None]:
    """The workers' own imports go on meanwhile, on another core."""
    share_one_heap()
    prepare_for_workers()
    with lasting_imports():
        yield
