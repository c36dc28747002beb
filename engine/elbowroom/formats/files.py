"""Problems from files on this computer, or from DataFrames."""

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from elbowroom.formats import MAX_BYTES, Reading, read, read_upload
from elbowroom.formats.bundles import File, bundled, is_litter
from elbowroom.formats.file_limits import MAX_SHEETS
from elbowroom.formats.frames import FramesUpload
from elbowroom.formats.recipe_files import recipe_apart, recipe_text
from elbowroom.formats.recipes.mentioned import sheets_named_in
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import joined_goals
from elbowroom.model.instance import Instance

_NAME_OF_FRAMES = "Problem"
_AMOUNTS_BY_NAME = ("capacity", "minimum", "worth")


def read_files(paths: Sequence[Path], options: Mapping[str, object]) -> Reading:
    """A folder stands for its files. Here the options `mapping` and `recipe` may also be the path of one."""
    file, given = as_an_upload(paths, options)
    return read(file.content, file.name, given)


def as_an_upload(paths: Sequence[Path], options: Mapping[str, object]) -> tuple[File, dict[str, str]]:
    """The tables as one file, and the options as text, with any recipe among them."""
    if not paths:
        raise InputError("No file was named.")
    given = _as_text(options)
    file, given["recipe"] = recipe_apart([_file(path) for path in paths], [given["recipe"]])
    return file, given


def read_frames(frames: Any, options: Mapping[str, object]) -> Reading:
    """One DataFrame, or a mapping of them by their sheets' names."""
    given = _as_text(options)
    if isinstance(frames, Mapping):
        return read_upload(FramesUpload(frames, _NAME_OF_FRAMES), given)
    # It has no name of its own, so it is the sheet that its recipe speaks of.
    named = sheets_named_in(parse_recipe(given["recipe"])) if given["recipe"] else [""]
    if len(named) > 1:
        tables = ", ".join(map(quoted, named))
        raise InputError(f"The recipe reads the tables {tables}. Give a dict with a DataFrame under each name.")
    return read_upload(FramesUpload(dict.fromkeys(named, frames), _NAME_OF_FRAMES), given)


def _as_text(options: Mapping[str, object]) -> dict[str, str]:
    given = {name: _option(name, value) for name, value in options.items() if value is not None and name != "recipe"}
    if not given.get("mapping", "{").lstrip().startswith("{"):
        given["mapping"] = _content(Path(given["mapping"])).decode("utf-8-sig", errors="replace")
    given["recipe"] = _recipe(options.get("recipe"))
    return given


def _option(name: str, value: Any) -> str:
    """From Python, amounts by name may be a dict or a Series, and a list may be a list."""
    if name in _AMOUNTS_BY_NAME and hasattr(value, "items"):
        return ",".join(f"{key}={'none' if amount is None else amount}" for key, amount in value.items())
    if isinstance(value, list | tuple):
        return joined_goals(map(str, value))
    return str(value)


def _recipe(given: object) -> str:
    if given is None or given == "":
        return ""
    if isinstance(given, Mapping):
        try:
            return json.dumps(dict(given), ensure_ascii=False, indent=1, default=_plain_value)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"The recipe cannot be written as JSON: {error}.") from None
    text = str(given).removeprefix("\ufeff")
    return text if text.lstrip().startswith("{") else recipe_text(_content(Path(text)))


def _plain_value(value: object) -> object:
    """What numpy and `decimal` have in place of numbers and lists."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Decimal):
        return plain(value)  # As text it is a formula, which keeps every digit.
    raise TypeError(f"it holds a {type(value).__name__}")


def _file(path: Path) -> File:
    if not path.is_dir():
        return File(path.name, _content(path))
    try:
        members = sorted(each for each in path.iterdir() if each.is_file() and not is_litter(each.name))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not 1 <= len(members) <= MAX_SHEETS:
        raise InputError(f"The folder {path} has {len(members):,} files, and may have from 1 to {MAX_SHEETS}.")
    file = bundled([File(member.name, _content(member)) for member in members])
    return file if len(members) == 1 else File(f"{path.resolve().name}.zip", file.content)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def pick_problem(reading: Reading, problem: int | None) -> Instance:
    count = len(reading.instances)
    if problem is not None and not 1 <= problem <= count:
        raise InputError(f"problem must be from 1 to {count}, the number of problems in the file, not {problem}.")
    return reading.instances[(problem or 1) - 1]
