"""Lets a model that has only a shell use `elbowroom mcp`, through the SDK's own client. It prints what the model gets.

python -m benchmarks.assistant_relay FOLDER DATA                    The instructions, and the tools with their schemas
python -m benchmarks.assistant_relay FOLDER DATA TOOL < arguments   One call, whose arguments are JSON
"""

import json
import sys

import anyio
from mcp import Client, StdioServerParameters


async def relay(folder: str, data: str, tool: str | None = None) -> None:
    arguments = ["-m", "elbowroom_app", "mcp", folder, "--data", data]
    async with Client(StdioServerParameters(command=sys.executable, args=arguments)) as client:
        if tool is None:
            print(client.instructions)
            for each in (await client.list_tools()).tools:
                print(f"\n## {each.name}\n{each.description}\n{json.dumps(each.input_schema, ensure_ascii=False)}")
            return
        result = await client.call_tool(tool, json.loads(sys.stdin.read() or "{}"))
        print(f"{'REFUSED: ' if result.is_error else ''}{result.content[0].text}")


if __name__ == "__main__":
    anyio.run(relay, *sys.argv[1:])
