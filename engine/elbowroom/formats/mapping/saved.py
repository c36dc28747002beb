"""A mapping as JSON. It holds on to headings and not to addresses, so it reads next week's longer file.

`saving.py` writes one, and `applying.py` lays it over another file.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from elbowroom.formats.mapping.rows_left_out import MAX_CELLS
from elbowroom.formats.options import UPLOAD_OPTIONS, is_role
from elbowroom.formats.roles import OF_A_PAIR
from elbowroom.model.errors import InputError, quoted

FORMAT = "elbowroom-mapping"
# These point at one file's sheets and cells, which the tables here replace, or take the place of a mapping.
# Goals say nothing of how a file is read, and the next file may lack their measures.
_NOT_SAVED = ("sheet", "size_sheet", "capacity_sheet", "rows", "roles", "mapping", "recipe", "goals")
SETTINGS = tuple(name for name in UPLOAD_OPTIONS if name not in _NOT_SAVED)
MAX_TABLES = 200
MAX_LINES = 2000
MAX_HEADER_ROW = 5000  # How far down a header is looked for
_MAX_LENGTH = 1_000_000


def is_mapping(content: bytes) -> bool:
    is_json = content[:20].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{")
    return is_json and f'"{FORMAT}"'.encode() in content[:_MAX_LENGTH]


def _checked_role(role: str) -> str:
    before_the_name = role.partition(":")[0]
    if not is_role(role) or before_the_name != before_the_name.lower():
        raise ValueError(f"{quoted(role)} is not a role")
    return role


def _checked_holds(holds: str) -> str:
    if holds and holds.partition(":")[0] not in OF_A_PAIR:
        raise ValueError(f"cells cannot hold {quoted(holds)}")
    return holds


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class SavedLine(_Strict):
    heading: str = ""
    occurrence: int = Field(1, ge=1)  # Among the lines with that heading
    position: int | None = None  # For one without a heading: from 0 at the start, or from -1 at the end
    role: Annotated[str, AfterValidator(_checked_role)]
    cells: list[str] = Field(default=[], max_length=MAX_CELLS)  # Of a row that is left out, unless its name is its own
    alike: int = Field(default=1, ge=1)  # How many rows have these cells


class SavedTable(_Strict):
    sheet: str = ""
    kind: Literal["jobs", "agents", "pairs", "groups", "ignore"]
    holds: Annotated[str, AfterValidator(_checked_holds)] = ""
    titles: list[str] = []
    header: list[str] = []
    header_was_chosen: bool = False
    columns: list[SavedLine] = Field([], max_length=MAX_LINES)
    rows: list[SavedLine] = Field([], max_length=MAX_LINES)


class SavedMapping(_Strict):
    format: Literal["elbowroom-mapping"]
    version: Literal[1]
    settings: dict[Literal[SETTINGS], str] = {}  # type: ignore[valid-type]
    tables: list[SavedTable] = Field(max_length=MAX_TABLES)

    @classmethod
    def parse(cls, text: str) -> Self:
        if len(text) > _MAX_LENGTH:
            raise InputError("The mapping is past the limit of 1 MB.")
        try:
            return cls.model_validate_json(text.removeprefix("\ufeff").encode(errors="replace"))
        except ValidationError as error:
            faults = []
            for fault in error.errors()[:5]:
                place = ".".join(map(str, fault["loc"])) or "JSON"
                faults.append(f"{quoted(place)}: {fault['msg']}.")
            raise InputError("The mapping cannot be read.", *faults) from None
