"""An object of a recipe's JSON, whose fields are taken out one by one, each checked for its type."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.parser import parse
from elbowroom.formats.formulas.tree import Formula
from elbowroom.formats.recipes.definition import recipe_error
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import MAX_JOBS

MAX_ENTRIES = 200  # In any one list of a recipe, but for its periods and what it says of cells

_MAX_SPELLINGS = 2_000
_MAX_TEXT_LENGTH = 200
_MAX_HEADING_LENGTH = 2_000  # A form's question is its column's heading.


class Fields:
    """A field that is null counts as left out."""

    def __init__(self, content: Any, place: str, known: Sequence[str], formulas: list[Formula]) -> None:
        """Each formula that is parsed is added to `formulas`."""
        self.place = place
        self._formulas = formulas
        if not isinstance(content, dict):
            raise self.error(f"this must be an object, with any of {', '.join(known)}.")
        for name in content:
            if name not in known:
                hint = nearest_hint(name, known)
                raise self.error(f"{quoted(name)} is not a field.{hint} The fields are {', '.join(known)}.")
        self.given = {name: value for name, value in content.items() if value is not None}

    def place_of(self, name: str) -> str:
        return f"{self.place}.{name}" if self.place else name

    def error(self, reason: str, name: str = "") -> InputError:
        place = self.place_of(name) if name else self.place
        return recipe_error(place, reason) if place else InputError(f"The recipe: {reason}")

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.given or self.given[name] in ("", []):
                raise self.error(f"{name} is missing.")

    def inner(self, content: Any, place: str, known: Sequence[str]) -> "Fields":
        return Fields(content, place, known, self._formulas)

    def object(self, name: str, known: Sequence[str]) -> "Fields":
        return self.inner(self.given[name], self.place_of(name), known)

    def objects(self, name: str, known: Sequence[str]) -> list["Fields"]:
        return [self.inner(item, place, known) for place, item in self.items(name)]

    def named_objects(self, name: str, known: Sequence[str]) -> dict[str, "Fields"]:
        content = self.given.get(name, {})
        if not isinstance(content, dict):
            raise self.error("this must be an object, with an entry under each name.", name)
        self._check_count(name, len(content), MAX_ENTRIES)
        found = {}
        for key, item in content.items():
            own_name = _text(key, self.place_of(name), _MAX_TEXT_LENGTH)
            if own_name in found:
                raise self.error(f"{quoted(own_name)} is there twice.", name)
            found[own_name] = self.inner(item, f"{self.place_of(name)}[{quoted(own_name)}]", known)
        return found

    def items(self, name: str, most: int = MAX_ENTRIES) -> list[tuple[str, Any]]:
        """Each with its place. A list of one may be written without its brackets."""
        content = self.given.get(name, [])
        if not isinstance(content, list):
            return [(self.place_of(name), content)]
        self._check_count(name, len(content), most)
        return [(f"{self.place_of(name)}[{number}]", item) for number, item in enumerate(content, 1)]

    def text(self, name: str, longest: int = _MAX_TEXT_LENGTH) -> str:
        return _text(self.given.get(name, ""), self.place_of(name), longest)

    def headings(self, name: str, most: int = MAX_ENTRIES) -> list[str]:
        headings = [_text(item, place, _MAX_HEADING_LENGTH) for place, item in self.items(name, most)]
        if "" in headings:
            raise self.error("a heading cannot be empty.", name)
        return headings

    def separator(self, name: str) -> str:
        """As it is written, since it may be a space."""
        self.text(name)
        return str(self.given.get(name, ""))

    def spellings(self, name: str) -> dict[str, str]:
        """An object of texts, each under the text that it stands for."""
        content = self.given.get(name, {})
        if not isinstance(content, dict):
            raise self.error('this must be an object, such as {"old": "new"}.', name)
        self._check_count(name, len(content), _MAX_SPELLINGS)
        place = self.place_of(name)
        spellings = {_cell(old, place): _cell(new, place) for old, new in content.items()}
        if "" in spellings:
            raise self.error("a blank cannot be replaced. Use IFBLANK in the formula.", name)
        return spellings

    def rows(self, name: str) -> list[list[str]]:
        rows = []
        for place, row in self.items(name, MAX_JOBS + 1):
            if not isinstance(row, list):
                raise recipe_error(place, "a row must be a list of cells.")
            rows.append([_cell(cell, place) for cell in row])
        return rows

    def choice(self, name: str, choices: Sequence[str]) -> str:
        text = self.text(name).lower()
        if text and text not in choices:
            raise self.error(f"this must be {' or '.join(map(quoted, choices))}, not {quoted(text)}.", name)
        return text

    def flag(self, name: str) -> bool:
        value = self.given.get(name, False)
        if not isinstance(value, bool):
            raise self.error("this must be true or false, without quotes.", name)
        return value

    def formula(self, name: str) -> Formula | None:
        return self.formula_or(name, "") if name in self.given else None

    def formula_or(self, name: str, default: str) -> Formula:
        return self._parsed(self.given.get(name, default), self.place_of(name))

    def formulas(self, name: str) -> list[Formula]:
        return [self._parsed(item, place) for place, item in self.items(name)]

    def _parsed(self, content: Any, place: str) -> Formula:
        if not isinstance(content, str | bool | Decimal):
            raise recipe_error(place, "this must be a formula in quotes, a number, true or false.")
        formula = parse(str(content).upper() if isinstance(content, bool) else str(content), place)
        self._formulas.append(formula)
        return formula

    def _check_count(self, name: str, count: int, most: int) -> None:
        if count > most:
            raise self.error(f"its {count:,} entries are past the limit of {most:,}.", name)


def _cell(content: Any, place: str) -> str:
    if isinstance(content, bool):
        return str(content).upper()
    return "" if content is None else _text(content, place, _MAX_HEADING_LENGTH)


def _text(content: Any, place: str, longest: int) -> str:
    """A number stands for its digits, since a sheet or a heading may be called 2026."""
    if not isinstance(content, str | Decimal):
        raise recipe_error(place, "this must be text.")
    text = tidy(str(content))
    if len(text) > longest:
        raise recipe_error(place, f"{quoted(text)} is past the limit of {longest:,} characters.")
    return text
