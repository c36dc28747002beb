"""Keeps a reply short enough for a model's context, and says so wherever something is left out."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Annotated, Any, TypeVar

from pydantic import Field

from elbowroom.formats import exact_json
from elbowroom.model.direction import without_isolates
from elbowroom_app.language.figures import shortened

MAX_ROWS = 200
MAX_PAGE_LENGTH = 12_000  # Characters of JSON, in the rows of one page
MAX_REPLY_LENGTH = 20_000
MAX_CELL_LENGTH = 200

Offset = Annotated[int, Field(ge=0, description="The rows to skip. For the next page, give the reply's next_offset.")]
Limit = Annotated[int, Field(ge=1, le=MAX_ROWS, description="The most rows. A page of long rows has fewer.")]
Item = TypeVar("Item")

# Cut short, these would lead nowhere.
_KEPT_WHOLE = ("link", "plan")
_TEXT_LENGTHS = (2_000, 300, 60)


def page_of(items: Sequence[Item], offset: int, limit: int, row_of: Callable[[Item], Any]) -> dict[str, Any]:
    """`next_offset` is null on the last page."""
    rows: list[Any] = []
    length = 0
    for item in items[offset : offset + limit]:
        row = row_of(item)
        length += len(as_text(row))
        if rows and length > MAX_PAGE_LENGTH:
            break
        rows.append(row)
    end = offset + len(rows)
    return {"total": len(items), "rows": rows, "next_offset": end if end < len(items) else None}


def first_of(key: str, items: Iterable[Any], most: int, total: int | None = None) -> dict[str, Any]:
    """A list under its key. If it is cut short, `KEY_not_shown` counts the rest."""
    if total is None:
        items = list(items)
        total = len(items)
    shown = list(islice(items, most))
    return {key: shown} | ({f"{key}_not_shown": total - len(shown)} if total > len(shown) else {})


def as_text(content: Any) -> str:
    return exact_json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode(errors="replace").decode()


def within_bounds(reply: dict[str, Any]) -> dict[str, Any]:
    """Lists are bounded where they are made. This is for a problem whose very names are long."""
    bounded: dict[str, Any] = _with_texts(reply, without_isolates)
    for longest in _TEXT_LENGTHS:
        if len(as_text(bounded)) <= MAX_REPLY_LENGTH:
            break
        shorter = _with_texts(bounded, partial(shortened, most=longest))
        if shorter != bounded:
            bounded = shorter | {
                "shortened": "Texts that end in … are cut short. Ask for fewer rows to get them whole."
            }
    return bounded


def _with_texts(content: Any, changed: Callable[[str], str]) -> Any:
    if isinstance(content, str):
        return changed(content)
    if isinstance(content, list | tuple):
        return [_with_texts(each, changed) for each in content]
    if not isinstance(content, dict):
        return content
    fields = {}
    for key, value in content.items():
        is_kept = key in _KEPT_WHOLE and isinstance(value, str)
        fields[key] = value if is_kept else _with_texts(value, changed)
    return fields
