"""How a file was read: what the Instance page shows, so that the user can check it and correct it."""

from dataclasses import dataclass, field

from elbowroom.model.errors import InputError, quoted


@dataclass
class Heading:
    """A column of the main table, under its letter, or a row, under its number."""

    key: str
    role: str


@dataclass
class ImportReport:
    """Stored as JSON with each instance, so a field may be added but not renamed."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The options as they applied, whether they were given or recognised.
    applied: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    shape: str = ""
    # The top left corner of the main table, and its lines that have a special role.
    columns: list[Heading] = field(default_factory=list)
    rows: list[Heading] = field(default_factory=list)
    cells: list[list[str]] = field(default_factory=list)


class Ambiguous(InputError):
    """The file can be read in several ways. `choices` maps each value of the option that settles it to its meaning."""

    def __init__(self, question: str, option: str, choices: dict[str, str]) -> None:
        shown = ((value if value.isalnum() else quoted(value), meaning) for value, meaning in choices.items())
        ways = [f"{option}={value}" + f" ({meaning})" * (meaning not in value) for value, meaning in shown]
        super().__init__(f"{question} Say which with the option {' or '.join(ways[:8])}.")
        self.question, self.option, self.choices = question, option, choices
