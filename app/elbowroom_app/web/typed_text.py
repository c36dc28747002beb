"""How a typed question gets to the page of its answer.

It goes in the address, unless it may quote a private cell: beside a list of jobs, "the students with a disability"
would tell anyone who is sent that address who they are. Then it goes in a cookie, which holds the last question only.
"""

import hashlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from urllib.parse import parse_qsl, urlsplit

from fastapi import Request, Response

from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.typed.reader import MAX_QUESTION_LENGTH
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.asking import TYPED
from elbowroom_app.views.links import run_path
from elbowroom_app.views.sharing import private_columns
from elbowroom_app.web.rendering import redirect

_COOKIE = "elbowroom_typed"


def to_the_answer(run: LoadedRun, typed: str, address_with: Callable[[str], str]) -> Response:
    typed = typed[:MAX_QUESTION_LENGTH]
    if not typed or not private_columns(run):
        return redirect(address_with(typed))
    link = address_with("")
    response = redirect(link)
    text = urlsafe_b64encode(typed.encode(errors="replace")).decode().rstrip("=")
    value = f"{_digest(parse_qsl(urlsplit(link).query))}.{text}"
    response.set_cookie(_COOKIE, value, path=run_path(run), httponly=True, samesite="lax")
    return response


def typed_for(request: Request) -> str:
    """What was typed to get to this address, if that is known."""
    if text := request.query_params.get(TYPED):
        return text[:MAX_QUESTION_LENGTH]
    digest, _, text = request.cookies.get(_COOKIE, "").partition(".")
    if not request.state.is_owner or digest != _digest(request.query_params.multi_items()):
        return ""
    try:
        return urlsafe_b64decode(f"{text}==").decode()
    except ValueError:
        return ""


def _digest(pairs: Pairs) -> str:
    return hashlib.sha256(ascii(list(pairs)).encode()).hexdigest()[:16]
