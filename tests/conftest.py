import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import elbowroom
from elbowroom.scheduling.warm_up import KERNEL_GROUPS, compile_kernels
from elbowroom.solvers.stop import Stop
from tests.support import shared_file

# ELBOWROOM_TEST_EXAMPLES=5000 makes a long hunt out of the quick, seeded tests.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("ELBOWROOM_TEST_EXAMPLES", 150)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# The tests start many servers, and each would compile our source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# These reach every process that starts from here on, pytest's own workers included.
STARTUP = str(Path(__file__).with_name("startup"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), STARTUP]))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its spare threads spin, and the other core has work to do.


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Each file goes to one core, so the longest starts first. Else the other core idles at the end."""
    items.sort(key=lambda item: not item.nodeid.startswith("tests/engine/test_rules.py"))


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    # They share a cache, so two processes that start at different ends do half of the work each.
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw1":
        for group in reversed(KERNEL_GROUPS):
            group(Stop(3600))
    for method in ("both", "fi2pop"):
        compile_kernels(method)
    # The modules, the tests and the kernels stay to the end, so the garbage collector need not visit them again.
    gc.freeze()


@pytest.fixture(scope="session")
def gap4_2():
    return elbowroom.load(shared_file("orlib/gap4.txt"), problem=2, sense="max")
