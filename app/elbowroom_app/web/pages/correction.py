"""Reading a stored file in another way, and the page for one that cannot be read as it is."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from elbowroom.formats.notation import written
from elbowroom.formats.report import ImportReport, OpenQuestions
from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom_app.services.reading import WITHOUT, shown_options
from elbowroom_app.services.records import Upload
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import address
from elbowroom_app.views.mapping import UnreadPage
from elbowroom_app.web.dependencies import FormDep, Id, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

owners = APIRouter(prefix="/uploads/{upload_id}")

_ABOUT_THE_LAYOUT = ("roles", "rows", "sheet", "size_sheet", "capacity_sheet")


@owners.get("")
def unread_file(request: Request, upload_id: Id, service: ServiceDep) -> Response:
    page = UnreadPage.of(service, upload_id, dict(request.query_params))
    return render(request, "unread.html", page, status_of(page.refusal))


@owners.post("")
def read_again(
    request: Request,
    upload_id: Id,
    form: FormDep,
    service: ServiceDep,
    problem: Annotated[int | None, Parameter(ge=1)] = None,
) -> Response:
    options = _options(texts(form))
    try:
        return redirect(f"/instances/{service.instances.read_again(upload_id, options, problem)}")
    except InputError:
        if options.get("recipe", WITHOUT) != WITHOUT:  # What was typed is too long for an address.
            return render(request, "unread.html", UnreadPage.of(service, upload_id, options), 422)
        return redirect(address(f"/uploads/{upload_id}", options.items()))


def to_correct(service: Service, given: Upload | None, report: ImportReport, error: InputError) -> Response | None:
    """Keeps a refused file and leads to its page, if another way of reading it may do."""
    if given and (report.shape or report.tables or isinstance(error, OpenQuestions) or "mapping" in given.options):
        upload_id = service.instances.keep_for_correction(given)
        return redirect(address(f"/uploads/{upload_id}", shown_options(given.options).items()))
    return None


def _options(typed: dict[str, str]) -> dict[str, str]:
    """The form has a field for each line's role and for each answer. They become the upload options."""
    options = {name: text for name, text in typed.items() if "." not in name}
    roles = [options.pop("roles", "")]
    for name, text in typed.items():
        kind, _, key = name.partition(".")
        if kind == "answer":
            option, _, value = text.partition("=")
            roles += [value] if option == "roles" else []
            options |= {} if option == "roles" else {option: value}
        elif kind == "entry":  # One word's worth, or one agent's capacity
            option, _, entry = key.partition(".")
            options[option] = ",".join(filter(None, [options.get(option), f"{entry}={_without_commas(text)}"]))
        elif kind in ("role", "holds"):
            roles.append(f"{key}={text}")
            if text in ("jobs", "agents", "pairs"):
                options.pop("rows", None)
    if cells := typed.get("range.cells"):
        roles.append(f"{cells.replace(' ', '') if '!' not in cells else cells}={typed.get('range.role', 'ignore')}")
    options["roles"] = _latest(",".join(roles))
    if typed.get("do.afresh"):
        options = {name: text for name, text in options.items() if name not in _ABOUT_THE_LAYOUT}
    return {name: text for name, text in options.items() if text}


def _without_commas(typed: str) -> str:
    """In an option, a comma ends the entry. So 2,5 becomes 2.5, and 1,200 as our pages print it becomes 1200."""
    number = written(typed.strip()) if "," in typed else None
    return plain(number.number("point")) if number else typed.replace(",", ".")


def _latest(roles: str) -> str:
    """Each entry once, where it last stood."""
    return ",".join(reversed(dict.fromkeys(reversed([part for part in roles.split(",") if part]))))
