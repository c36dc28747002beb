"""Whether a file's decimal mark is a point or a comma. It has one, whatever says what its tables mean."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from elbowroom.formats.notation import Written
from elbowroom.formats.report import ImportQuestion, ImportReport, Topic
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.errors import quoted


class WrittenCells(NamedTuple):
    """Cells that are read as numbers of one kind, such as a column."""

    forms: Mapping[Cell, Written | None]  # Of each distinct cell
    show: Callable[[Cell], str]  # A cell with its place, to start a sentence with

    def first_by(self, trait: Callable[[Written], Hashable]) -> dict[Any, Cell]:
        """The first cell that has each value of a trait."""
        first: dict[Any, Cell] = {}
        for cell, form in self.forms.items():
            if form and (value := trait(form)):
                first.setdefault(value, cell)
        return first


def decimal_mark(
    groups: Sequence[WrittenCells], has_point: bool, report: ImportReport, questions: list[ImportQuestion]
) -> str:
    """7,5 or 1.234,5 anywhere in the file settles what 1.234 means. If nothing does, it adds a question."""
    marks = _examples(groups, lambda form: form.only_mark)
    if len(marks) == 1:
        return next(iter(marks))
    ambiguous = _examples(groups, lambda form: form.is_ambiguous).get(True)
    if not ambiguous:
        if marks:
            point, comma = (quoted(marks[mark][1]) for mark in ("point", "comma"))
            report.warnings.append(f"The file mixes decimal marks, as in {point} and {comma}. Both were read.")
        return "point"

    group, cell = ambiguous
    form = group.forms[cell]
    assert form is not None
    shown = group.show(cell)
    choices = {"point": f"it is {form.point}", "comma": f"it is {form.comma}"}
    if not marks:
        if has_point and "." in text_of(cell):
            return "point"
        habit = _mark_by_habit(group, text_of(cell))
        if habit or has_point:
            mark = habit or "point"
            text = f"{shown} was read as {form.number(mark)}. If not, set the decimal mark."
            is_borne_out = has_point and habit == "point"
            if is_borne_out or report.shape == "recipe":
                report.warnings.append(text)
            else:
                report.doubt(Topic.GOAL, text, "decimal", {mark: choices[mark]} | choices)
            return mark
    text = f"{shown} is ambiguous: is the decimal mark a point or a comma?"
    questions.append(ImportQuestion("decimal", text, choices))
    return "point"


def _examples(
    groups: Sequence[WrittenCells], trait: Callable[[Written], Hashable]
) -> dict[Any, tuple[WrittenCells, Cell]]:
    """For each value of a trait, the first cell of all that has it."""
    return {value: (group, cell) for group in reversed(groups) for value, cell in group.first_by(trait).items()}


def _mark_by_habit(group: WrittenCells, example: str) -> str | None:
    """1.200 beside 950 has a thousands separator: no format writes decimals so."""
    texts = [cell for cell, form in group.forms.items() if form and isinstance(cell, str)]
    separator = "." if "." in example else ","
    ends_in_zero = any(_digits(text)[-1] == "0" for text in texts if separator in text)
    bare = [_digits(text) for text in texts if separator not in text]
    if ends_in_zero and bare and max(map(len, bare)) <= 3:
        return "comma" if separator == "." else "point"
    return None


def _digits(text: Iterable[str]) -> str:
    return "".join(filter(str.isdigit, text))
