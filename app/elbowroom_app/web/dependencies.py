"""What routes take from a request."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends, Path, Query, Request
from fastapi.security import HTTPBearer
from starlette.datastructures import FormData, UploadFile

from elbowroom.formats import MAX_BYTES, exact_json
from elbowroom.formats.bundles import File
from elbowroom.formats.file_limits import MAX_SHEETS
from elbowroom.formats.mapping.saved import is_mapping
from elbowroom.formats.plan_list import ListedPlan, read_plan
from elbowroom.formats.recipe_files import is_a_recipe, recipe_apart, recipe_text
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.plan import teams_of
from elbowroom_app.errors import Forbidden, NotOwner
from elbowroom_app.services.first_plan import under_goals
from elbowroom_app.services.reading import FOLLOWS, SETUP
from elbowroom_app.services.records import Admission, LoadedRun, Upload, Viewer
from elbowroom_app.services.service import Service
from elbowroom_app.views.mapping import LAST_RECIPE, PASTED
from elbowroom_app.web.once import TICKET_FIELD

Id = Annotated[str, Path()]
Key = Annotated[int, Path(ge=0, lt=2**31)]
Offset = Annotated[int, Query(ge=0, le=10**9)]


async def _service(request: Request) -> Service:
    return request.app.state.service


ServiceDep = Annotated[Service, Depends(_service)]


def _bare_run(request: Request, run_id: Id, service: ServiceDep) -> LoadedRun:
    """A route that guests may use takes every word from this run, and so cannot show them a private column."""
    return service.runs.open(run_id, request.state.viewer)


# For the routes whose queries mean the same whatever the problem's goals
BareRunDep = Annotated[LoadedRun, Depends(_bare_run)]


def _run(run: BareRunDep, service: ServiceDep) -> LoadedRun:
    return under_goals(service.questions, run)


RunDep = Annotated[LoadedRun, Depends(_run)]


_BEARER = HTTPBearer(auto_error=False, description="The owner's token, where the server has one.")


async def require_owner(request: Request, _described: Annotated[object, Depends(_BEARER)]) -> None:
    if request.state.viewer == Viewer.OWNER_AS_GUEST:
        raise Forbidden("This is for the owner, and you are viewing this run as a guest.")
    if not request.state.is_owner:
        raise NotOwner("This is for the owner. Send the owner's token as Authorization: Bearer TOKEN.")


async def _admission(request: Request, run: BareRunDep) -> Admission:
    def admit() -> bool:
        if not request.state.is_owner:
            client = request.client.host if request.client else ""
            request.app.state.guests.admit(run.record.key, client, request.url.query)
        return not request.state.is_owner

    return admit


AdmitDep = Annotated[Admission, Depends(_admission)]


async def _form(request: Request) -> AsyncIterator[FormData]:
    request.state.reads_a_form = True
    async with request.form(max_files=MAX_SHEETS + 1, max_fields=5000, max_part_size=MAX_BYTES + 1) as form:
        await request.app.state.sent_forms.admit(request, form)
        yield FormData([(name, sent) for name, sent in form.multi_items() if name != TICKET_FIELD])


FormDep = Annotated[FormData, Depends(_form)]


async def refuse_repeats(_form: FormDep) -> None:
    """For every page's route, ahead of its own needs: the first click may have deleted what the second asks for."""


def texts(form: FormData) -> dict[str, str]:
    """The fields that were filled in."""
    return {name: storable(value) for name, value in form.items() if isinstance(value, str) and value.strip()}


def storable(text: str) -> str:
    """Without what a database would refuse: NUL, and halves of surrogate pairs."""
    return text.replace("\0", "").encode(errors="replace").decode()


def upload_from(form: FormData) -> Upload:
    """Files, or else the cells in the field `text`. A saved mapping or a recipe may come as a file too."""
    options = texts(form)
    pasted = options.pop("text", None)
    last_recipe = options.pop(LAST_RECIPE, "")
    for name in (FOLLOWS, SETUP):
        if name in options:
            raise InputError(f'"{name}" is not an upload option.')

    files = []
    for field in ("file", "mapping"):
        for file in _files_in(form, field):
            if field == "mapping" or is_mapping(file.content):
                options["mapping"] = storable(file.content.decode("utf-8-sig", errors="replace"))
            else:
                files.append(file)
    recipes = [storable(sent) for sent in form.getlist("recipe") if isinstance(sent, str)]
    recipes += [recipe_text(file.content) for file in _files_in(form, "recipe")]
    if pasted and all(map(is_a_recipe, files)):
        files.append(File(PASTED, pasted.encode()))
    if not files and not any(map(str.strip, recipes)):
        raise InputError(
            "No file was sent. Choose one or paste its cells, or send it as the multipart field named file."
        )

    (name, content), recipe = recipe_apart(files, recipes)
    if recipe or last_recipe:
        options["recipe"] = recipe or last_recipe
    return Upload(name, options, content)


def _files_in(form: FormData, field: str) -> list[File]:
    return [
        File(storable(sent.filename or ""), sent.file.read(MAX_BYTES + 1))
        for sent in form.getlist(field)
        if isinstance(sent, UploadFile) and (sent.filename or sent.size)
    ]


async def json_object(request: Request) -> dict[str, Any]:
    body = await request.body()
    try:
        content = exact_json.loads(body) if body.strip() else {}
    except (ValueError, RecursionError) as error:
        raise InputError(f"The body is not valid JSON: {error}.") from None
    if not isinstance(content, dict):
        raise InputError("The body must be a JSON object, in curly brackets.")
    return content


JsonObject = Annotated[dict[str, Any], Depends(json_object)]


def text_fields(body: dict[str, Any], *names: str) -> dict[str, str]:
    for name, value in body.items():
        if name not in names:
            raise InputError(f"{quoted(name)} is not a field. The fields are {', '.join(names)}.")
        if not isinstance(value, str | None):
            raise InputError(f"{name} must be text.")
    return {name: storable(body.get(name) or "") for name in names}


def plan_in_use_from(form: FormData, run: LoadedRun, service: Service) -> ListedPlan:
    """The id in the field `plan`, or else a list in `file` or `text`."""
    if plan_id := texts(form).get("plan"):
        teams = teams_of(service.plans.outcome(run, plan_id).plan)
        return ListedPlan(tuple(tuple(agent - 1 for agent in team) for team in teams), [])
    return read_plan(upload_from(form).content, run.instance)
