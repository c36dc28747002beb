"""The tools that a user's own assistant calls, by the Model Context Protocol.

| Module | Has |
|---|---|
| `tool.py`, `bounds.py` | What a tool is, and how its reply is kept short |
| `describing.py`, `answering.py`, `plans.py`, `rankings.py` | The tools on one run, which `run_tools.py` lists |
| `visit.py` | The run as one caller sees it |
| `files.py`, `folders.py`, `owner.py` | What `elbowroom mcp` adds |
| `query_guide.py`, `recipe_guide.py` | The schemas that teach the two languages |
| `protocol.py` | The only module that knows the `mcp` SDK |

A run's tools always work in the server, and `elbowroom mcp` passes their calls on. No name or schema of a tool depends
on a problem, so the text of a sheet reaches an assistant only as the content of a reply.
"""
