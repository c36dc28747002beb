"""The page behind a private link. It opens no run: all that it shows is stored with the link."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.errors import NotFound
from elbowroom_app.language.private_pages import PrivatePage
from elbowroom_app.views.publishing.addresses import PRIVATE_PREFIX
from elbowroom_app.views.publishing.page import OwnPage
from elbowroom_app.web.dependencies import Id, ServiceDep
from elbowroom_app.web.rate_limits import PrivateLinkLimits
from elbowroom_app.web.rendering import render_alone

shared = APIRouter(prefix=PRIVATE_PREFIX)


@shared.get("/{secret}")
def own_result(request: Request, secret: Id, service: ServiceDep) -> Response:
    limits: PrivateLinkLimits = request.app.state.private_links
    link = service.publishing.link_with(secret)
    if link is None:
        limits.count_guess(request.client.host if request.client else "")
        raise NotFound("This link does not open. It may be cut short, or withdrawn. Ask its sender for a new one.")
    limits.count_visit(secret)
    return render_alone("private_page.html", OwnPage(PrivatePage.from_json(link.page)))
