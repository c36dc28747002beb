"""Our tools as a server of the `mcp` SDK. That is slow to import, so a server waits until it is needed."""

import json
import logging
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any

from mcp import types
from mcp.server.lowlevel import Server
from mcp.server.stdio import stdio_server
from mcp.server.streamable_http_manager import StreamableHTTPSessionManager

from elbowroom.model.direction import without_isolates
from elbowroom.model.errors import InputError
from elbowroom_app.assistant.bounds import as_text
from elbowroom_app.assistant.tool import Reply, Tool
from elbowroom_app.errors import ServerError, ServiceError
from elbowroom_app.installation import VERSION
from elbowroom_app.language.figures import shortened

log = logging.getLogger("elbowroom")

Caller = Callable[[str, Mapping[str, Any]], Awaitable[Reply]]

_LONGEST_REFUSAL = 4_000


def server_of(tools: Iterable[Tool[Any]], instructions: str, call: Caller) -> Server[Any]:
    async def list_tools(context: Any, parameters: Any) -> types.ListToolsResult:
        return types.ListToolsResult(tools=list(map(_described, tools)))

    async def call_tool(context: Any, parameters: types.CallToolRequestParams) -> types.CallToolResult:
        try:
            text = as_text(await call(parameters.name, parameters.arguments or {}))
        except (InputError, ServiceError, ServerError) as error:
            return _refusal(str(error))
        except Exception:  # Its message may hold what a guest must not see.
            log.exception("A tool failed.")
            return _refusal("Elbowroom failed on this call. The cause is in its log.")
        return types.CallToolResult(content=[types.TextContent(text=text)], structured_content=json.loads(text))

    return Server(
        "elbowroom", version=VERSION, instructions=instructions, on_list_tools=list_tools, on_call_tool=call_tool
    )


def _described(tool: Tool[Any]) -> types.Tool:
    hints = types.ToolAnnotations(read_only_hint=tool.is_read_only, destructive_hint=False, open_world_hint=False)
    return types.Tool(
        name=tool.name,
        description=tool.description,
        input_schema=tool.schema,
        output_schema=tool.reply_schema,
        annotations=hints,
    )


def _refusal(message: str) -> types.CallToolResult:
    """As a result and not as an error of the protocol, so that the model reads it and can mend its call."""
    text = shortened(without_isolates(message), _LONGEST_REFUSAL).encode(errors="replace").decode()
    return types.CallToolResult(content=[types.TextContent(text=text)], is_error=True)


async def serve_over_stdio(server: Server[Any]) -> None:
    async with stdio_server() as (reading, writing):
        await server.run(reading, writing, server.create_initialization_options())


async def serve_one_request(server: Server[Any], scope: Any, receive: Any, send: Any) -> None:
    """No session is kept, so a link that is replaced ends at once. The application has checked Host and Origin."""
    manager = StreamableHTTPSessionManager(server, json_response=True, stateless=True)
    async with manager.run():
        await manager.handle_request(scope, receive, send)
