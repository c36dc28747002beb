"""The stored records that services hand out."""

from elbowroom_app.storage.database import now
from elbowroom_app.storage.instances import InstanceRecord, Upload
from elbowroom_app.storage.runs import LoadedRun, RunRecord
from elbowroom_app.storage.shortlists import Star
from elbowroom_app.workers.question_queue import Admission

__all__ = ["Admission", "InstanceRecord", "LoadedRun", "RunRecord", "Star", "Upload", "now"]
