"""Templates, and what every page gets."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from elbowroom.decimals import plain
from elbowroom.query import Query

from .. import words
from ..completeness import completeness
from ..guard import host_of
from ..installation import VERSION, folder
from ..run_view import RunView


def address(path: str, query: Query | Iterable[tuple[str, Any]] = (), **changes: Any) -> str:
    """A link from a query. A change of `None` drops the parameter."""
    pairs = query.pairs() if isinstance(query, Query) else list(query)
    kept = [pair for pair in pairs if pair[0] not in changes]
    text = urlencode(kept + [pair for pair in changes.items() if pair[1] is not None])
    return f"{path}?{text}" if text else path


def redirect(location: str) -> Response:
    return RedirectResponse(location, 303)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


_environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader(folder("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_environment.filters |= {name: getattr(words, name) for name in ("figure", "signed", "percent", "listed", "sentence")}
_environment.filters |= {"count_of": words.count, "plain": plain, "digest": _digest}
_environment.globals |= {
    "address": address,
    "zip": zip,
    "minus": words.minus,
    "HEAP_TITLES": words.HEAP_TITLES,
    "METHOD_TITLES": words.METHOD_TITLES,
    "completeness": completeness,
    "PAPERS_NAMES": words.PAPERS_NAMES,
    "PROVERS": words.PROVERS,
    "VERSION": VERSION,
}


def render(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    """Always the whole page: htmx picks its part, so Back and a pasted link cannot get a fragment."""
    shared = {
        "here": f"{quote(request.scope['path'])}?{request.scope['query_string'].decode('latin-1')}".removesuffix("?"),
        "owner": request.state.is_owner,
        "signed_in": request.state.is_owner and request.app.state.access.token is not None,
        "compiled": request.app.state.service.runner.compiled.is_set(),
        "compile_failure": request.app.state.service.runner.compile_failure,
    }
    html = _environment.get_template(template).render(shared | context)
    return HTMLResponse(html.encode(errors="replace"), status)


def render_run(request: Request, template: str, run: RunView, status: int = 200, **context: Any) -> Response:
    anchor, access = run.result.anchor, request.app.state.access
    own_origin = f"{request.scope['scheme']}://{request.headers['host']}"
    shared = {
        "sharing": {"origin": access.origin_for_colleagues(*host_of(request)) or own_origin, "caveat": access.caveat},
        "run": run,
        "record": run.record,
        "result": run.result,
        "instance": run.instance,
        "w": words.Words(run.instance),
        "anchor": anchor.plan(0, run.instance) if len(anchor) else None,
    }
    return render(request, template, status, **shared | context)
