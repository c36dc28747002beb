"""Reads a workbook on standard input, and writes the marshalled outcome. Arguments: the most memory, the most cells."""

import contextlib
import importlib
import importlib.util
import marshal
import sys
from pathlib import Path
from types import ModuleType


def _parser() -> ModuleType:
    """Under its full name, it would bring all of Elbowroom along."""
    package = importlib.util.spec_from_file_location("workbook_parser", Path(__file__).with_name("__init__.py"))
    assert package is not None
    sys.modules[package.name] = importlib.util.module_from_spec(package)
    return importlib.import_module(f"{package.name}.parse")


def main(memory: int, most_cells: int) -> None:
    parser = _parser()
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    outcome = parser.sheets_or_refusal(sys.stdin.buffer.read(), most_cells)
    sys.stdout.buffer.write(marshal.dumps(outcome))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
