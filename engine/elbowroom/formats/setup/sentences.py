"""Sentences with gaps, which a page shows as drop-downs and fields.

One piece of code both words a sentence and reads its answer: `choose` adds a drop-down, and returns what is chosen.
So what a step shows and what goes into the recipe cannot differ.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import NamedTuple, Self

from elbowroom.formats.report import ImportQuestion, Topic

Answers = Mapping[str, str]  # By the name of the gap


class GapKind(StrEnum):
    CHOICE = auto()
    TEXT = auto()
    NUMBER = auto()
    FORMULA = auto()
    LINES = auto()


class Choice(NamedTuple):
    value: str
    text: str
    group: str = ""


@dataclass(frozen=True)
class Gap:
    name: str
    kind: GapKind
    label: str  # For those who cannot see the sentence around it
    value: str
    choices: Sequence[Choice] = ()
    placeholder: str = ""
    is_required: bool = False
    fault: str = ""  # Why what was typed cannot be used

    @property
    def is_open(self) -> bool:
        """The step is not done while this holds."""
        return bool(self.fault) or (self.is_required and not self.value)


@dataclass(frozen=True)
class Name:
    """The user's own text within a sentence, such as a heading."""

    text: str


@dataclass
class Sentence:
    answers: Answers
    proposed: Answers
    parts: list[str | Name | Gap] = field(default_factory=list)
    depth: int = 0  # Above 0, it goes on from the sentence before.
    fold: str = ""  # The title under which it is folded away, if few users need it
    remark: str = ""
    rows: Sequence[Sequence[str]] = ()  # A small table to go with it, the headings first

    def say(self, *parts: str | Name) -> Self:
        self.parts += parts
        return self

    def choose(self, name: str, label: str, choices: Sequence[Choice], default: str | None = None) -> str:
        """An answer that is no longer among the choices lapses. Without a default, the user has to choose."""
        values = [choice.value for choice in choices]
        wanted = (self.answers.get(name), self.proposed.get(name), default)
        value = next((each for each in wanted if each is not None and each in values), None)
        is_required = "" not in values
        if value is None and is_required:
            choices = [Choice("", "Choose…"), *choices]
        self.parts.append(Gap(name, GapKind.CHOICE, label, value or "", choices, is_required=is_required))
        return value or ""

    def typed(self, name: str, default: str = "") -> str:
        return self.answers.get(name, self.proposed.get(name, default)).strip()

    def write(
        self,
        name: str,
        label: str,
        default: str = "",
        kind: GapKind = GapKind.TEXT,
        placeholder: str = "",
        is_required: bool = False,
        fault: str = "",
    ) -> str:
        value = self.typed(name, default)
        self.parts.append(Gap(name, kind, label, value, (), placeholder, is_required, fault))
        return value

    def waive(self, name: str, placeholder: str) -> None:
        """Later answers have made this field needless."""
        for position, part in enumerate(self.parts):
            if isinstance(part, Gap) and part.name == name:
                self.parts[position] = replace(part, is_required=False, placeholder=placeholder)

    @property
    def gaps(self) -> list[Gap]:
        return [part for part in self.parts if isinstance(part, Gap)]


@dataclass
class Step:
    topic: Topic
    title: str
    answers: Answers
    proposed: Answers
    sentences: list[Sentence] = field(default_factory=list)
    doubts: list[ImportQuestion] = field(default_factory=list)  # Shown in words, above the sentences

    def sentence(self, *parts: str | Name, depth: int = 0, fold: str = "") -> Sentence:
        sentence = Sentence(self.answers, self.proposed, list(parts), depth, fold)
        self.sentences.append(sentence)
        return sentence

    def under(self, sentence: Sentence, *parts: str | Name) -> Sentence:
        return self.sentence(*parts, depth=sentence.depth + 1, fold=sentence.fold)

    def gaps(self) -> Iterator[Gap]:
        for sentence in self.sentences:
            yield from sentence.gaps

    @property
    def is_answered(self) -> bool:
        return not any(gap.is_open for gap in self.gaps())


TITLES = {
    Topic.JOBS: "What is to be placed?",
    Topic.AGENTS: "Where can it go?",
    Topic.GOAL: "What makes a plan good?",
    Topic.RULES: "What else must hold?",
}


@dataclass
class Setup:
    """The four steps as they stand, and the upload options that they come to."""

    steps: list[Step]
    options: dict[str, str]  # With `recipe`, unless the sheet is taken as it was recognised
    conditions: dict[str, str] = field(default_factory=dict)  # Plain words for each formula that forbids pairs
    choice_values: list[str] = field(default_factory=list)  # What a first, second, third choice is worth

    @property
    def is_answered(self) -> bool:
        return all(step.is_answered for step in self.steps)
