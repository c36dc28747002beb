"""A query to the JSON API: the parameters of its address, and for a POST those of its body, which may have names."""

from dataclasses import dataclass, field
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from elbowroom.query.naming.mappings import ByName
from elbowroom_app.services.lengths import MAX_QUERY_LENGTH, check_length
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.web.dependencies import BareRunDep, json_object

BETWEEN = "between"


@dataclass(frozen=True)
class SentQuery:
    parameters: list[tuple[str, str]]
    doubts: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> dict[str, list[str]]:
        """To add to the reply."""
        return {"warnings": self.doubts} if self.doubts else {}


async def _sent_query(request: Request, run: BareRunDep) -> SentQuery:
    parameters = request.query_params.multi_items()
    if request.method != "POST":
        return SentQuery(parameters)
    body = await json_object(request)
    by_name = ByName(run.instance)
    if BETWEEN in body:
        parameters.append((BETWEEN, by_name.order(body.pop(BETWEEN), BETWEEN)))
    parameters += await run_in_threadpool(by_name.parameters, body)
    if not request.state.is_owner:
        check_length("Written as an address, a guest's question", _as_text(parameters), MAX_QUERY_LENGTH, by_guest=True)
    return SentQuery(parameters, by_name.doubts)


QueryDep = Annotated[SentQuery, Depends(_sent_query)]


def with_query_as_text(body: dict[str, Any], run: LoadedRun) -> dict[str, Any]:
    """For a body that has a query as one of its fields."""
    if not isinstance(body.get("query"), dict):
        return body
    return body | {"query": _as_text(ByName(run.instance).parameters(body["query"]))}


def _as_text(parameters: list[tuple[str, str]]) -> str:
    return urlencode(parameters, safe=",:", errors="replace")
