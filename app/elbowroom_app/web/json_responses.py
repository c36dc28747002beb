"""The API's replies. FastAPI's own would round a figure of more than 15 digits."""

from typing import Any

from fastapi.responses import JSONResponse

from elbowroom.formats import exact_json


class ExactJSON(JSONResponse):
    def render(self, content: Any) -> bytes:
        return exact_json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
