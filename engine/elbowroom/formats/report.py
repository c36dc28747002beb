"""How a file was read: what the page after an upload shows, so that the user can check it and correct it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from elbowroom.model.errors import InputError, quoted

CONFIRMED = "confirmed"  # The option that settles any doubt, by its key
_KEY_LENGTH = 8


class Topic(StrEnum):
    """What a doubt or a question is about. Each is one of the four steps that set a problem up."""

    JOBS = "jobs"
    AGENTS = "agents"
    GOAL = "goal"
    RULES = "rules"


@dataclass
class ShownLine:
    """A column under its letter, or a row under its number."""

    label: str
    key: str  # As `roles` takes it
    role: str
    title: str
    chosen: bool
    follows_skipped: bool
    evidence: str = ""  # Why it has that role, to follow "since"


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


@dataclass(frozen=True)
class ImportQuestion:
    """What the file cannot say. The option that answers it takes one of `choices`, or text like `suggestion`."""

    option: str
    text: str
    choices: dict[str, str] = field(default_factory=dict)  # Each value's meaning, the likeliest first
    suggestion: str = ""
    entries: dict[str, str] = field(default_factory=dict)  # The words or agents that may each get a number
    topic: Topic | None = None  # Left out, it follows from the option.

    @property
    def key(self) -> str:
        """It follows from the words, so to confirm a doubt is never to confirm another."""
        return hashlib.sha256(self.text.encode(errors="replace")).hexdigest()[:_KEY_LENGTH]

    def to_json(self) -> dict[str, object]:
        suggestion = self.suggestion or next(iter(self.choices))
        return {"option": self.option, "text": self.text, "choices": self.choices, "suggestion": suggestion}

    def __str__(self) -> str:
        if self.option == CONFIRMED:
            return f"{self.text} If that is right, say so with the option {CONFIRMED}={self.suggestion}."
        if not self.choices:
            return f"{self.text} Say it with the option {self.option}, as in {self.option}={self.suggestion}."
        ways = []
        for value, meaning in self.choices.items():
            shown = value if value.isalnum() else quoted(value, 300)
            explanation = "" if meaning in shown else f" ({meaning})"
            ways.append(f"{self.option}={shown}{explanation}")
        return f"{self.text} Say which with the option {' or '.join(ways[:8])}."


@dataclass(frozen=True)
class UnmatchedLabels:
    """Labels that a recipe looked for in one place, and did not find."""

    text: str  # The warning that says so
    labels: list[str]  # The first few
    count: int
    slips: dict[str, str] = field(default_factory=dict)  # What some of them may mean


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
    doubts: list[ImportQuestion] = field(default_factory=list)  # What a person should confirm
    unmatched: list[UnmatchedLabels] = field(default_factory=list)
    about_the_plan_in_use: str = ""  # One of the warnings

    @property
    def sure(self) -> bool:
        return not self.doubts

    @property
    def other_warnings(self) -> list[str]:
        """The warnings that are not also doubts."""
        doubted = {doubt.text for doubt in self.doubts}
        return [warning for warning in self.warnings if warning not in doubted]

    def doubt(
        self,
        topic: Topic,
        text: str,
        option: str = CONFIRMED,
        choices: Mapping[str, str] | None = None,
        suggestion: str = "",
    ) -> None:
        """The reading goes on with a guess. The first choice, or the suggestion, is what keeps that reading.

        It is a warning too, since programs that know no doubts read those.
        """
        if any(doubt.text == text for doubt in self.doubts):
            return
        self.doubts.append(ImportQuestion(option, text, dict(choices or {}), suggestion, topic=topic))
        self.warnings.append(text)

    def drop_the_plan_in_use(self) -> None:
        """Another plan has taken the place of the file's, so what is amiss with that is no news."""
        self.warnings[:] = [warning for warning in self.warnings if warning != self.about_the_plan_in_use]

    def drop_confirmed(self, confirmed: str) -> None:
        """The last step of a reading. `confirmed` has the keys of doubts, between commas."""
        keys = [key.strip() for key in confirmed.split(",") if key.strip()]
        settled = {doubt.text for doubt in self.doubts if doubt.key in keys}
        self.warnings[:] = [warning for warning in self.warnings if warning not in settled]
        left = [doubt for doubt in self.doubts if doubt.text not in settled]
        self.doubts = [_with_its_key(doubt, keys) if doubt.option == CONFIRMED else doubt for doubt in left]


def _with_its_key(doubt: ImportQuestion, earlier_keys: list[str]) -> ImportQuestion:
    answer = ",".join([*earlier_keys, doubt.key])
    return replace(doubt, choices={answer: "that is right"}, suggestion=answer)


class OpenQuestions(InputError):
    def __init__(self, questions: Sequence[ImportQuestion], faults: Sequence[str] = ()) -> None:
        """`faults` are what else is wrong with the file."""
        super().__init__(*map(str, questions), *faults)
        self.questions = list(questions)
        self.faults = list(faults)

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self.questions, self.faults)


class RefusedOnAGuess(OpenQuestions):
    """The faults may come of our own guesses, which are its questions. None of them has to be answered."""

    def __init__(self, questions: Sequence[ImportQuestion], faults: Sequence[str] = ()) -> None:
        InputError.__init__(self, *faults, *(f"This may come of a guess. {guess}" for guess in questions))
        self.questions = list(questions)
        self.faults = list(faults)
