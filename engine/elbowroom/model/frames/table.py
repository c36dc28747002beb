"""A table of results, as a DataFrame or as a notebook shows it."""

import importlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from importlib.util import find_spec
from typing import Any, Literal

from elbowroom.model.decimals import plain
from elbowroom.model.direction import contained
from elbowroom.model.errors import InputError, quoted

Library = Literal["pandas", "polars"]

_ROWS_SHOWN = 20
_LIBRARIES = ("pandas", "polars")


@dataclass(frozen=True)
class Table:
    headings: list[str]
    rows: list[list[Any]]

    def to_frame(self, library: Library | None = None) -> Any:
        """By default in the library that the caller has imported, or else has installed. pandas goes first."""
        module = importlib.import_module(_chosen(library))
        columns = {}
        for position, heading in enumerate(_told_apart(self.headings)):
            columns[heading] = _of_one_type([row[position] for row in self.rows])
        return module.DataFrame(columns)

    def html(self, *sentences: str, total: int | None = None) -> str:
        """Its first rows, under some sentences. `total` counts its rows, where it holds only the first."""
        total = len(self.rows) if total is None else total
        shown = self.rows[:_ROWS_SHOWN]
        parts = [f"<p>{_text(sentence)}</p>" for sentence in sentences if sentence]
        if shown:
            sides = [_side(column) for column in zip(*shown, strict=True)]
            head = "".join(_element("th", *each) for each in zip(self.headings, sides, strict=True))
            body = "".join(_row(row, sides) for row in shown)
            parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
        if total > len(shown):
            parts.append(f"<p>The first {len(shown):,} of {total:,} rows. <code>to_frame()</code> has them all.</p>")
        # The classes keep a notebook from reading what stands between two dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _chosen(library: str | None) -> str:
    if library is not None and library not in _LIBRARIES:
        raise InputError(f'library must be "pandas" or "polars", not {quoted(library)}.')
    candidates = [library] if library else _LIBRARIES
    imported = [name for name in candidates if sys.modules.get(name)]
    available = imported or [name for name in candidates if find_spec(name)]
    if not available:
        wanted = " or ".join(candidates)
        raise ImportError(f"to_frame needs {wanted}, which is not installed: pip install {candidates[0]}")
    return available[0]


def _told_apart(headings: list[str]) -> list[str]:
    """A measure of the user's may have the name of one of our columns."""
    distinct: list[str] = []
    for heading in headings:
        while heading in distinct:
            heading += " (measure)"
        distinct.append(heading)
    return distinct


def _of_one_type(cells: list[Any]) -> list[Any]:
    if not any(isinstance(cell, float) for cell in cells):
        return cells
    return [None if cell is None else float(cell) for cell in cells]


def _text(text: str) -> str:
    return escape(contained(text))


def _side(column: Sequence[Any]) -> str:
    return "left" if any(isinstance(cell, str | bool) for cell in column) else "right"


def _row(cells: list[Any], sides: list[str]) -> str:
    elements = (_element("td", _written(cell), side) for cell, side in zip(cells, sides, strict=True))
    return f"<tr>{''.join(elements)}</tr>"


def _element(tag: str, text: str, side: str) -> str:
    return f'<{tag} style="text-align: {side}">{_text(text)}</{tag}>'


def _written(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return plain(cell)
    return "" if cell is None else str(cell)
