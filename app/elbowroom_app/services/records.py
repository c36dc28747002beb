"""The stored records that services hand out."""

from elbowroom_app.storage.database import now
from elbowroom_app.storage.instances import InstanceRecord, Upload
from elbowroom_app.storage.runs import LoadedRun, RunRecord
from elbowroom_app.storage.scenarios import AskedQuestion, Scenario
from elbowroom_app.storage.shortlists import Star
from elbowroom_app.workers.question_queue import Admission

__all__ = [
    "Admission",
    "AskedQuestion",
    "InstanceRecord",
    "LoadedRun",
    "RunRecord",
    "Scenario",
    "Star",
    "Upload",
    "now",
]
