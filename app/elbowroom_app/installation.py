"""Where this copy of Elbowroom keeps its files, and which version it is."""

from importlib.metadata import version
from pathlib import Path

VERSION = version("elbowroom")


def folder(name: str) -> Path:
    """`templates`, `static` or `migrations`: inside the package when installed, beside it in a checkout."""
    here = Path(__file__).resolve().parent
    return here / name if (here / name).is_dir() else here.parents[1] / name
