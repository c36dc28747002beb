"""Puts the web application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response

from . import api
from .access import Access
from .assets import Assets, compressed_script
from .downloads import routes as downloads
from .guard import Guard
from .guests import GuestLimits
from .installation import VERSION, folder
from .pages import (
    ask,
    compare,
    correction,
    editing,
    explore,
    home,
    instance,
    jobs,
    manage,
    overview,
    plan,
    search,
    shortlist,
    sign_in,
)
from .refusing import REFUSED, refuse
from .requests import require_owner
from .service import Service


def create_app(service: Service, access: Access) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        service.start()
        try:
            yield
        finally:
            service.close()

    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="Elbowroom", version=VERSION, docs_url=None, redoc_url=None, lifespan=lifespan)
    app.state.service, app.state.access, app.state.guests = service, access, GuestLimits()
    app.add_middleware(Guard, access=access, refuse=refuse)

    @app.get("/healthz")
    async def health() -> dict[str, bool | str]:
        attempted = service.runner.compiled.is_set()
        if failure := service.runner.compile_failure:
            return {"ok": False, "compiled": False, "compile_failure": failure}
        return {"ok": True, "compiled": attempted}

    @app.get("/vendor/plotly.js", include_in_schema=False)
    def plotly(request: Request) -> Response:
        return compressed_script(request, Path(str(files("plotly")), "package_data", "plotly.min.js"))

    app.mount("/vendor/htmx", Assets(packages=[("js_lib_htmx", "static/htmx")]))
    app.mount("/static", Assets(directory=folder("static")))
    owner_only = [Depends(require_owner)]
    for routes in (api, downloads):
        app.include_router(routes.shared)
        app.include_router(routes.owners, dependencies=owner_only)
    for page in (home, correction, instance, editing, overview, shortlist, manage):
        app.include_router(page.owners, dependencies=owner_only, include_in_schema=False)
    for page in (overview, explore, plan, ask, compare, jobs, shortlist, search, sign_in):
        app.include_router(page.shared, include_in_schema=False)
    for kind in REFUSED:
        app.add_exception_handler(kind, refuse)
    return app
