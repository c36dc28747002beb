"""Publishing the approved plan, its private links, and withdrawals. All of it is the owner's."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import Conflict
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.publishing.addresses import publish_path
from elbowroom_app.views.publishing.page import Choices, LinkPage, PublishPage
from elbowroom_app.views.publishing.preview import Preview
from elbowroom_app.views.publishing.published import Published
from elbowroom_app.views.publishing.withdrawal import Withdrawal, WithdrawalPage
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Key, Offset, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

owners = APIRouter(prefix="/runs/{run_id}/publish")


@owners.get("")
def publish_page(
    request: Request,
    run: RunDep,
    service: ServiceDep,
    admit: AdmitDep,
    sample: Annotated[int, Query(ge=0)] = 0,
    again: bool = False,
    find: str = "",
    offset: Offset = 0,
) -> Response:
    page = PublishPage.of(service, run, Choices(sample, again, find, offset), admit)
    return render(request, "publish.html", page, run=run)


@owners.post("")
def publish(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        preview = Preview.of(service, run, service.options.approved(run), admit, warns_of_ties=False)
        preview.publish(service, run, texts(form).get("plan", ""))
    except Conflict as error:
        return _refused(request, run, service, admit, error)
    return redirect(publish_path(run))


@owners.get("/withdrawal")
def withdrawal(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        found = Withdrawal.of(service, run, request.query_params.multi_items(), admit)
    except (InputError, Conflict) as error:
        return _refused(request, run, service, admit, error)
    return render(request, "withdrawal.html", WithdrawalPage(found), run=run)


@owners.post("/withdrawal")
def approve_withdrawal(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        found = Withdrawal.of(service, run, request.query_params.multi_items(), admit)
        found.approve(service, run, texts(form).get("plan", ""), admit)
    except (InputError, Conflict) as error:
        return _refused(request, run, service, admit, error)
    return redirect(publish_path(run))


@owners.post("/links/withdraw")
def withdraw_all_links(run: RunDep, service: ServiceDep) -> Response:
    service.publishing.withdraw_links(run)
    return redirect(f"{publish_path(run)}#links")


@owners.post("/links/renew")
def renew_withdrawn_links(run: RunDep, service: ServiceDep) -> Response:
    service.publishing.renew_links(run)
    return redirect(f"{publish_path(run)}#links")


@owners.get("/links/{key}")
def link_page(request: Request, key: Key, run: RunDep, service: ServiceDep) -> Response:
    link = Published.of(service, service.publishing.own(run)).link(key)
    return render(request, "private_link.html", LinkPage(link), run=run)


@owners.post("/links/{key}/withdraw")
def withdraw_link(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.publishing.withdraw_links(run, key)
    return redirect(f"{publish_path(run)}/links/{key}")


@owners.post("/links/{key}/renew")
def renew_link(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.publishing.renew_links(run, key)
    return redirect(f"{publish_path(run)}/links/{key}")


def _refused(request: Request, run: LoadedRun, service: Service, admit: Admission, error: Exception) -> Response:
    page = PublishPage.of(service, run, Choices(), admit, error)
    return render(request, "publish.html", page, status_of(error), run)
