"""Signing the owner in and out."""

import re

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.frames import SignInPage
from elbowroom_app.web.access import Access
from elbowroom_app.web.dependencies import FormDep, texts
from elbowroom_app.web.rendering import redirect, render

shared = APIRouter()

_SIGNED_IN_SECONDS = 30 * 24 * 3600


@shared.get("/sign-in")
def by_link(request: Request, token: str | None = None) -> Response:
    if token is None and not request.state.is_owner:
        return sign_in_page(request, 200, "/")
    return redirect("/") if token is None else _sign_in(request, token, "/")


@shared.post("/sign-in")
def by_form(request: Request, form: FormDep) -> Response:
    typed = texts(form)
    then = typed.get("then", "")
    return _sign_in(request, typed.get("token", ""), then if re.fullmatch(r"(/[a-z0-9]+)+", then) else "/")


@shared.post("/sign-out")
def sign_out(request: Request) -> Response:
    response = redirect("/sign-in")
    response.delete_cookie(request.app.state.access.cookie[0])
    return response


def sign_in_page(request: Request, status: int, then: str, error: str | None = None) -> Response:
    return render(request, "sign_in.html", SignInPage(then, error), status)


def _sign_in(request: Request, token: str, then: str) -> Response:
    """The redirect takes the token out of the address bar."""
    access: Access = request.app.state.access
    if access.token is None:
        return redirect(then)
    if not access.is_token(token):
        return sign_in_page(request, 401, then, "That is not the owner's token.")
    is_tls = request.scope["scheme"] == "https" or access.public_url == f"https://{request.headers['host']}"
    response = redirect(then)
    response.set_cookie(*access.cookie, max_age=_SIGNED_IN_SECONDS, secure=is_tls, httponly=True, samesite="lax")
    return response
