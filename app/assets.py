"""Serves a large script from an installed package: compressed once, and cached by the browser."""

import gzip
import hashlib
from functools import cache
from pathlib import Path

from fastapi import Request, Response


@cache
def _compressed(script: Path) -> tuple[bytes, str]:
    content = script.read_bytes()
    return gzip.compress(content, 5), f'W/"{hashlib.sha256(content).hexdigest()[:16]}"'


def compressed_script(request: Request, script: Path) -> Response:
    content, tag = _compressed(script)
    headers = {"Cache-Control": "max-age=86400", "ETag": tag, "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(script.read_bytes(), headers=headers, media_type="text/javascript")
    return Response(content, headers=headers | {"Content-Encoding": "gzip"}, media_type="text/javascript")
