"""Where the owner publishes, and where people read their results."""

from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.links import run_path

# A private link is this and its secret. It has nothing of the run's address in it.
PRIVATE_PREFIX = "/result"


def publish_path(run: LoadedRun) -> str:
    return f"{run_path(run)}/publish"
