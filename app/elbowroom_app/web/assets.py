"""Serves scripts, style sheets and images."""

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import Request, Response
from fastapi.staticfiles import StaticFiles

_MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}


class Assets(StaticFiles):
    """Python takes media types from the system. Windows' registry may say text/plain, which browsers will not run."""

    def file_response(self, full_path: Any, *arguments: Any, **options: Any) -> Response:
        response = super().file_response(full_path, *arguments, **options)
        if media_type := _MEDIA_TYPES.get(Path(full_path).suffix):
            response.headers["Content-Type"] = media_type
        return response


@cache
def _compressed(script: Path) -> tuple[bytes, str]:
    content = script.read_bytes()
    return gzip.compress(content, 5), f'W/"{hashlib.sha256(content).hexdigest()[:16]}"'


def compressed_script(request: Request, script: Path) -> Response:
    """A large script from an installed package: compressed once, and cached by the browser."""
    content, tag = _compressed(script)
    headers = {"Cache-Control": "max-age=86400", "ETag": tag, "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(script.read_bytes(), headers=headers, media_type="text/javascript")
    return Response(content, headers=headers | {"Content-Encoding": "gzip"}, media_type="text/javascript")
