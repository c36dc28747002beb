"""A next version whose weeks have moved on. It is asked about before its file is read."""

from fastapi import APIRouter, Request, Response

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom_app.errors import NotFound
from elbowroom_app.services.rolling import rolled_in, with_new_periods
from elbowroom_app.services.setup_state import SetupState
from elbowroom_app.views.rolling import RollingPage
from elbowroom_app.web.dependencies import FormDep, Id, ServiceDep
from elbowroom_app.web.pages.arrival import after_reading, after_refusal
from elbowroom_app.web.pages.setup import open_steps
from elbowroom_app.web.rendering import redirect, render

owners = APIRouter(prefix="/uploads/{upload_id}/periods")

_STEP_OF_THE_PERIODS = 2


@owners.get("")
def periods_page(request: Request, upload_id: Id, service: ServiceDep) -> Response:
    rolled = rolled_in(service.instances.file(upload_id), service.instances)
    if rolled is None:
        return redirect(f"/uploads/{upload_id}")
    return render(request, "rolling.html", RollingPage.of(upload_id, rolled))


@owners.post("")
def choose_periods(request: Request, upload_id: Id, form: FormDep, service: ServiceDep) -> Response:
    given = service.instances.file(upload_id)
    rolled = rolled_in(given, service.instances)
    if rolled is None:
        raise NotFound("This file has no new periods to choose.")
    wants_the_new = form.get("periods") == "new"
    if wants_the_new or not rolled.has_the_old:
        given = with_new_periods(given, rolled)
    if not wants_the_new and not rolled.has_the_old:  # The step starts from periods that the file has.
        kept_id = service.instances.keep_for_correction(given)
        return open_steps(request, service, kept_id, SetupState.beside(given.options), _STEP_OF_THE_PERIODS)
    report = ImportReport()
    try:
        ids, _ = service.instances.upload(given, report)
    except InputError as error:
        if correction := after_refusal(request, service, given, report, error):
            return correction
        raise
    return after_reading(request, service, ids[0])
