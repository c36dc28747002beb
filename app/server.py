"""Puts the web application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from elbowroom.errors import InputError

from . import api
from .assets import compressed_script
from .downloads import routes as downloads
from .installation import VERSION, folder
from .pages import ask, compare, correction, editing, explore, home, instance, jobs, overview, plan, search, shortlist
from .pages.rendering import render
from .refusals import Refusal
from .service import Service


def create_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        service.start()
        try:
            yield
        finally:
            service.close()

    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="Elbowroom", version=VERSION, docs_url=None, redoc_url=None, lifespan=lifespan)
    app.state.service = service

    @app.get("/healthz")
    async def health() -> dict[str, bool]:
        return {"ok": True, "compiled": service.runner.compiled.is_set()}

    @app.get("/vendor/plotly.js", include_in_schema=False)
    def plotly(request: Request) -> Response:
        return compressed_script(request, Path(str(files("plotly")), "package_data", "plotly.min.js"))

    app.mount("/vendor/htmx", StaticFiles(packages=[("js_lib_htmx", "static/htmx")]))
    app.mount("/static", StaticFiles(directory=folder("static")))
    for router in (api.shared, api.owners, downloads.shared, downloads.owners):
        app.include_router(router)
    for router in (home.owners, correction.owners, instance.owners, editing.owners, overview.owners, shortlist.owners):
        app.include_router(router, include_in_schema=False)
    for page in (overview, explore, plan, ask, compare, jobs, shortlist, search):
        app.include_router(page.shared, include_in_schema=False)
    for kind in (InputError, Refusal, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, refuse)
    return app


def refuse(request: Request, error: Exception) -> Response:
    """A sentence that names the cause: as JSON from the API, else as a page."""
    status, message, headers = 422, str(error), {}
    if isinstance(error, Refusal):
        status, headers = error.status, error.headers
    elif isinstance(error, HTTPException):
        status, headers = error.status_code, dict(error.headers or {})
        message = "There is nothing at this address." if status == 404 else str(error.detail)
    elif isinstance(error, RequestValidationError):
        message = " ".join(f"{each['loc'][-1]}: {each['msg']}." for each in error.errors())
    if request.url.path.startswith("/api/"):
        return JSONResponse({"detail": message}, status, headers)
    response = render(request, "refusal.html", status, message=message)
    response.headers.update(headers)
    return response
