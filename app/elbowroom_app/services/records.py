"""The stored records that services hand out."""

from elbowroom_app.storage.database import now
from elbowroom_app.storage.instances import InstanceRecord, Upload
from elbowroom_app.storage.lineages import Version
from elbowroom_app.storage.options import Note, Option
from elbowroom_app.storage.publications import NO_SUCH_LINK, PrivateLink, Publication, PublishedPlan
from elbowroom_app.storage.questions import AskedQuestion
from elbowroom_app.storage.runs import LoadedRun, RunRecord, Viewer
from elbowroom_app.workers.question_queue import Admission

__all__ = [
    "NO_SUCH_LINK",
    "Admission",
    "AskedQuestion",
    "InstanceRecord",
    "LoadedRun",
    "Note",
    "Option",
    "PrivateLink",
    "Publication",
    "PublishedPlan",
    "RunRecord",
    "Upload",
    "Version",
    "Viewer",
    "now",
]
