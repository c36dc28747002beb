"""The JSON API for a problem's versions: the next file, renamed jobs and agents, and the changes made by hand."""

from typing import Any

from fastapi import APIRouter, Response

from elbowroom.formats.report import ImportReport
from elbowroom.model.renames import Renames
from elbowroom_app.services.rolling import rolled_in
from elbowroom_app.services.service import Service
from elbowroom_app.views.documents import certainty_json, instance_json
from elbowroom_app.views.renames import RenamesForm
from elbowroom_app.views.version import HandChanges, VersionView
from elbowroom_app.web import openapi
from elbowroom_app.web.dependencies import FormDep, Id, JsonObject, RunDep, ServiceDep, upload_from
from elbowroom_app.web.json_responses import ExactJSON

owners = APIRouter(prefix="/api", responses=openapi.REFUSALS)


@owners.post("/runs/{run_id}/next", status_code=201, openapi_extra=openapi.NEXT_VERSION)
def next_version(run: RunDep, form: FormDep, service: ServiceDep) -> Response:
    """Read an updated file as the next version of the run's problem. This run stays as it is."""
    given = service.instances.following(run, upload_from(form))
    report = ImportReport()
    if rolled := rolled_in(given, service.instances):
        report.warnings.append(rolled.warning)
    ids, reading = service.instances.upload(given, report)
    read = {
        "instances": [instance_json(each, service.instances.get(each)) for each in ids],
        **certainty_json(reading.report),
    }
    return ExactJSON(read | _version_json(service, service.instances.successor_among(ids, run)), 201)


@owners.get("/instances/{instance_id}/changes")
def get_changes(instance_id: Id, service: ServiceDep) -> Response:
    """What differs from the version before, the changes made by hand, and the renames that are proposed."""
    return ExactJSON(_version_json(service, instance_id))


@owners.post("/instances/{instance_id}/renames", status_code=201, openapi_extra=openapi.RENAMES)
def confirm_renames(instance_id: Id, body: JsonObject, service: ServiceDep) -> Response:
    """A new instance in which these old names stand for these new ones. `null` refuses a proposal."""
    new_id = service.instances.rename(instance_id, Renames.from_json(body))
    return ExactJSON(_version_json(service, new_id), 201)


@owners.post("/instances/{instance_id}/changes/{position}/undo", status_code=201)
def undo_change(instance_id: Id, position: int, service: ServiceDep) -> Response:
    """A new instance without one of the changes that were made by hand."""
    return ExactJSON(_version_json(service, service.instances.undo(instance_id, [position])), 201)


def _version_json(service: Service, instance_id: str) -> dict[str, Any]:
    record = service.instances.record(instance_id)
    version = VersionView.of(service, instance_id)
    renames = RenamesForm.of(service, record)
    by_hand = HandChanges.of(service, record).lines
    return {
        "instance_id": instance_id,
        "changes": [*version.changes, *version.carried] if version else [],
        "by_hand": [{"position": line.position, "text": line.text, "applies": line.holds} for line in by_hand],
        "proposed_renames": renames.to_json() if renames else [],
    }
