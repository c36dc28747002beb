"""Puts the web application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

import anyio
from fastapi import Depends, FastAPI, Request, Response

from elbowroom_app.installation import VERSION, folder
from elbowroom_app.services.service import Service
from elbowroom_app.web import (
    api,
    assistants,
    deliberation_api,
    downloads,
    draws_api,
    front_download,
    options_api,
    publishing_api,
    versions_api,
)
from elbowroom_app.web.access import Access
from elbowroom_app.web.assets import Assets, compressed_script
from elbowroom_app.web.dependencies import refuse_repeats, require_owner
from elbowroom_app.web.error_handlers import REFUSED, refuse
from elbowroom_app.web.middleware import SecurityMiddleware
from elbowroom_app.web.once import OnceMiddleware, Repeated, SentForms
from elbowroom_app.web.pages import (
    ask,
    combination,
    compare,
    correction,
    draw,
    editing,
    explore,
    front,
    home,
    in_use,
    instance,
    jobs,
    manage,
    options,
    overview,
    plan,
    private,
    problem,
    publish,
    rankings,
    rolling,
    rules,
    search,
    setup,
    shortlist,
    sign_in,
)
from elbowroom_app.web.rate_limits import GuestLimits, PrivateLinkLimits
from elbowroom_app.web.rendering import redirect


def create_app(service: Service, access: Access) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.assistants_threads = anyio.CapacityLimiter(assistants.CALLS_AT_ONCE)
        service.start()
        try:
            yield
        finally:
            service.close()

    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(title="Elbowroom", version=VERSION, docs_url=None, redoc_url=None, lifespan=lifespan)
    app.state.service = service
    app.state.access = access
    app.state.guests = GuestLimits()
    app.state.private_links = PrivateLinkLimits()
    app.state.sent_forms = SentForms()
    app.add_middleware(OnceMiddleware)
    app.add_middleware(SecurityMiddleware, access=access, refuse=refuse)

    @app.get("/healthz")
    async def health() -> dict[str, bool | str]:
        attempted = service.compiled
        if failure := service.compile_failure:
            return {"ok": False, "compiled": False, "compile_failure": failure}
        if failure := service.worker_failure:
            return {"ok": False, "compiled": attempted, "worker_failure": failure}
        return {"ok": True, "compiled": attempted}

    @app.get("/vendor/plotly.js", include_in_schema=False)
    def plotly(request: Request) -> Response:
        return compressed_script(request, Path(str(files("plotly")), "package_data", "plotly.min.js"))

    app.mount("/vendor/htmx", Assets(packages=[("js_lib_htmx", "static/htmx")]))
    app.mount("/static", Assets(directory=folder("static")))
    _include_the_api(app)
    _include_the_pages(app)
    for kind in REFUSED:
        app.add_exception_handler(kind, refuse)

    @app.exception_handler(Repeated)
    def as_the_first_time(request: Request, repeated: Repeated) -> Response:
        return redirect(repeated.location)

    return app


def _include_the_api(app: FastAPI) -> None:
    owner_only = [Depends(require_owner)]
    for tables in (draws_api, front_download):  # Before the downloads, whose last route takes any table's name
        app.include_router(tables.shared)
    for routes in (api, deliberation_api, options_api, downloads):
        app.include_router(routes.shared)
        app.include_router(routes.owners, dependencies=owner_only)
    app.include_router(versions_api.owners, dependencies=owner_only)
    app.include_router(publishing_api.owners, dependencies=owner_only)
    app.include_router(assistants.shared, include_in_schema=False)
    app.include_router(assistants.owners, dependencies=owner_only, include_in_schema=False)


def _include_the_pages(app: FastAPI) -> None:
    owner_only = [Depends(require_owner)]
    once = [Depends(refuse_repeats)]
    app.include_router(private.shared, include_in_schema=False)
    app.include_router(problem.shared, dependencies=once, include_in_schema=False)
    before_a_run = (home, setup, rolling, correction, instance, editing, rules)
    for page in (*before_a_run, problem, overview, options, shortlist, in_use, draw, publish, manage):
        app.include_router(page.owners, dependencies=[*owner_only, *once], include_in_schema=False)
    for page in (
        overview,
        explore,
        plan,
        ask,
        compare,
        combination,
        draw,
        front,
        jobs,
        rankings,
        options,
        shortlist,
        search,
        manage,
        sign_in,
    ):
        app.include_router(page.shared, dependencies=once, include_in_schema=False)
