"""How a question gets to the page of its answer: in the address, or else in a cookie, which holds the last one only."""

import hashlib
import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from urllib.parse import urlencode

from fastapi import Request, Response

from elbowroom_app.language.changes import Pairs
from elbowroom_app.services.records import LoadedRun, Viewer
from elbowroom_app.views.asking import TYPED, AnswerAddress, is_about_the_question
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.sharing import private_columns
from elbowroom_app.web.rendering import redirect

_COOKIE = "elbowroom_question"
_LONGEST_COOKIE = 3_500  # Browsers drop one of over 4,096 bytes.
_LONGEST_ADDRESS = 8_000  # Proxies refuse longer ones.


def to_the_answer(request: Request, run: LoadedRun, answer: AnswerAddress) -> Response:
    if not answer.question:
        return redirect(answer.bare)
    shown = _for_the_address(request, run, answer)
    response = redirect(address(answer.path, [*answer.query, *shown]))
    if rest := [pair for pair in answer.question if pair not in shown]:
        value = _encoded(rest)
        if len(value) > _LONGEST_COOKIE:
            value = _encoded([pair for pair in rest if pair[0] == TYPED])
        digest = _digest([*answer.query, *shown])
        response.set_cookie(_COOKIE, f"{digest}.{value}", path=run_path(run), httponly=True, samesite="lax")
    return response


def parameters_of(request: Request) -> Pairs:
    """Those of the address, and those that were kept out of it on the way here."""
    pairs = request.query_params.multi_items()
    digest, _, value = request.cookies.get(_COOKIE, "").partition(".")
    if digest != _digest(pairs) or request.state.viewer == Viewer.OWNER_AS_GUEST:
        return pairs
    try:
        kept = [(str(name), str(text)) for name, text in json.loads(urlsafe_b64decode(f"{value}=="))]
    except (ValueError, TypeError):
        return pairs
    return [*pairs, *(pair for pair in kept if is_about_the_question(pair[0]))]


def _for_the_address(request: Request, run: LoadedRun, answer: AnswerAddress) -> Pairs:
    # A program may pass the address that it is sent to on to the API, which takes a query and nothing else.
    is_from_a_browser = "text/html" in request.headers.get("accept", "")
    is_too_long = len(address(answer.path, [*answer.query, *answer.question])) > _LONGEST_ADDRESS
    if is_too_long or not is_from_a_browser:
        return []
    # Beside a list of jobs, "the students with a disability" would tell anyone who gets the address who they are.
    if private_columns(run):
        return [pair for pair in answer.question if pair[0] != TYPED]
    return answer.question


def _encoded(pairs: Pairs) -> str:
    text = json.dumps(pairs, ensure_ascii=False, separators=(",", ":"))
    return urlsafe_b64encode(text.encode(errors="replace")).decode().rstrip("=")


def _digest(pairs: Pairs) -> str:
    return hashlib.sha256(urlencode(pairs, errors="replace").encode()).hexdigest()[:16]
