"""Where a file leads once it has been read, or refused."""

from fastapi import Request, Response

from elbowroom.formats.recipes.definition import MissingTable
from elbowroom.formats.report import ImportReport, OpenQuestions
from elbowroom.model.errors import InputError
from elbowroom_app.services.instances import has_steps
from elbowroom_app.services.reading import SETUP, shown_options
from elbowroom_app.services.records import Upload
from elbowroom_app.services.service import Service
from elbowroom_app.services.setup_state import SetupState
from elbowroom_app.views.links import address
from elbowroom_app.web.pages.setup import open_steps
from elbowroom_app.web.rendering import redirect


def after_reading(request: Request, service: Service, instance_id: str) -> Response:
    """Tables that we are not sure of lead to the set-up steps."""
    record = service.instances.record(instance_id)
    if record.upload_id and has_steps(record) and service.instances.doubts(instance_id):
        return open_steps(request, service, record.upload_id, service.setup.state_of(record))
    return redirect(f"/instances/{instance_id}")


def after_refusal(
    request: Request, service: Service, given: Upload | None, report: ImportReport, error: InputError
) -> Response | None:
    """Keeps the file and leads to where it can be put right, if another way of reading it may do."""
    if given is None:
        return None
    is_a_question = isinstance(error, OpenQuestions)
    if not (report.shape or report.tables or is_a_question or "mapping" in given.options):
        return None
    has_a_written_recipe = bool(report.recipe) and SETUP not in given.options
    if isinstance(error, MissingTable) and not has_a_written_recipe:  # No answer would bring the table back.
        return None
    upload_id = service.instances.keep_for_correction(given)
    if has_a_written_recipe or report.shape in ("json", "orlib"):  # The steps would be of no help.
        return redirect(address(f"/uploads/{upload_id}", shown_options(given.options).items()))
    return open_steps(request, service, upload_id, SetupState.beside(given.options))
