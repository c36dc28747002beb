"""How a file was read: what the page after an upload shows, so that the user can check it and correct it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from elbowroom.model.errors import InputError, quoted


@dataclass
class ShownLine:
    """A column under its letter, or a row under its number."""

    label: str
    key: str  # As `roles` takes it
    role: str
    title: str
    chosen: bool
    follows_skipped: bool


@dataclass
class ShownTable:
    """A table's first and last lines, and those between that hold no ordinary job or agent."""

    name: str
    key: str
    kind: str
    holds: str
    size: str
    columns: list[ShownLine]
    rows: list[ShownLine]
    cells: list[list[str]]


@dataclass
class ImportReport:
    """Stored as JSON with each instance, so a field may be added but not renamed."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The options as they applied, whether they were given or recognised.
    applied: dict[str, str] = field(default_factory=dict)
    shape: str = ""
    tables: list[ShownTable] = field(default_factory=list)
    measures: list[str] = field(default_factory=list)
    mapping: dict[str, Any] | None = None
    recipe: str = ""  # The JSON text that it was read with


@dataclass(frozen=True)
class ImportQuestion:
    """What the file cannot say. The option that answers it takes one of `choices`, or text like `suggestion`."""

    option: str
    text: str
    choices: dict[str, str] = field(default_factory=dict)  # Each value's meaning, the likeliest first
    suggestion: str = ""
    entries: dict[str, str] = field(default_factory=dict)  # The words or agents that may each get a number

    def __str__(self) -> str:
        if not self.choices:
            return f"{self.text} Say it with the option {self.option}, as in {self.option}={self.suggestion}."
        shown = ((value if value.isalnum() else quoted(value, 300), each) for value, each in self.choices.items())
        ways = [f"{self.option}={value}" + f" ({meaning})" * (meaning not in value) for value, meaning in shown]
        return f"{self.text} Say which with the option {' or '.join(ways[:8])}."


class OpenQuestions(InputError):
    def __init__(self, questions: Sequence[ImportQuestion], faults: Sequence[str] = ()) -> None:
        """`faults` are what else is wrong with the file."""
        super().__init__(*map(str, questions), *faults)
        self.questions, self.faults = list(questions), list(faults)

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self.questions, self.faults)
