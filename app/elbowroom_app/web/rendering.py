"""Renders a view model with its template. The template sees the view's fields, and those of the frames around it."""

import hashlib
import json
from typing import Any
from urllib.parse import quote

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from elbowroom.model.decimals import plain
from elbowroom.model.direction import contained, isolated
from elbowroom_app.installation import VERSION, folder
from elbowroom_app.language import figures, titles
from elbowroom_app.services.records import LoadedRun, Viewer
from elbowroom_app.views.frames import RunFrame, Sharing, SiteFrame
from elbowroom_app.views.links import address, parts_of
from elbowroom_app.web.middleware import public_origin
from elbowroom_app.web.once import ticket_field


def redirect(location: str) -> Response:
    return RedirectResponse(location, 303)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


def _for_the_page(value: object) -> object:
    """No mark in a user's text may turn what follows it. Markup passes, so `|e` keeps a field's value as it is."""
    return contained(value) if type(value) is str else value


_environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader(folder("templates")),
    autoescape=True,
    finalize=_for_the_page,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.filters |= {
    name: getattr(figures, name)
    for name in ("capitalised", "figure", "signed", "percent", "listed", "sentence", "aligned", "decimals_of")
}
_environment.filters |= {"count_of": figures.count, "plain": plain, "digest": _digest, "isolated": isolated}
_environment.globals |= {
    "address": address,
    "parts_of": parts_of,
    "once": ticket_field,
    "zip": zip,
    "minus": figures.minus,
    "HEAP_TITLES": titles.HEAP_TITLES,
    "VERSION": VERSION,
}


def render(request: Request, template: str, view: object, status: int = 200, run: LoadedRun | None = None) -> Response:
    """Always the whole page: htmx picks its part, so Back and a pasted link cannot get a fragment."""
    access = request.app.state.access
    service = request.app.state.service
    is_owner = request.state.is_owner
    here = f"{quote(request.scope['path'])}?{request.scope['query_string'].decode('latin-1')}".removesuffix("?")
    signed_in = is_owner and access.token is not None
    previewing = request.state.viewer == Viewer.OWNER_AS_GUEST
    views = [SiteFrame(here, is_owner, previewing, signed_in, service.compiled, service.compile_failure), view]
    if run:
        sharing = Sharing(public_origin(request), access.caveat, has_guests=access.token is not None)
        views.append(RunFrame.of(run, sharing))
    fields = {name: value for each in views for name, value in vars(each).items()}
    return HTMLResponse(_environment.get_template(template).render(fields).encode(errors="replace"), status)


def render_alone(template: str, view: object, status: int = 200) -> Response:
    """Without the frames, so that the page is the same for everybody and cannot lead anywhere."""
    return HTMLResponse(_environment.get_template(template).render(vars(view)).encode(errors="replace"), status)
