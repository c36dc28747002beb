"""The Ask tab, and the readings that stand under its box."""

from dataclasses import dataclass
from typing import Self

from elbowroom.query.language import Query
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.typed.reader import Understanding
from elbowroom_app.language.words import Words
from elbowroom_app.views.answer import AnswerView
from elbowroom_app.views.asking import Asked, Asking, Proposal
from elbowroom_app.views.findings import Finding
from elbowroom_app.views.replies import hint_for


@dataclass(frozen=True)
class Readings:
    asking: Asking
    heading: str
    proposals: list[Proposal]
    hint: str | None  # Why none is sure

    @classmethod
    def of(cls, asking: Asking, text: str, understood: Understanding) -> Self:
        """Of a question that was sent."""
        proposals = asking.nearest(text, understood) or asking.completions(text)
        return cls(asking, "Did you mean", proposals, hint_for(understood))

    @classmethod
    def while_typing(cls, asking: Asking, text: str) -> Self:
        """Half a question is no mistake, so it gets a hint only where there is something to name."""
        understood = asking.replier.understand(text)
        if understood.is_sure:
            return cls(asking, "Read as", asking.nearest(text, understood), None)
        proposals = asking.nearest(text, understood) or asking.completions(text)
        has_a_cause = understood.remark or (understood.unknown and not proposals)
        return cls(asking, "Do you mean", proposals, hint_for(understood) if has_a_cause else None)


@dataclass(frozen=True)
class UnderTheBox:
    """That part of a page, by itself."""

    readings: Readings


@dataclass(frozen=True)
class LookedUp:
    question: str
    finding: Finding
    plan_link: str | None


@dataclass(frozen=True)
class AskPage:
    asking: Asking
    examples: list[str]
    assumed: Query  # What a next question adds to
    assumptions: list[str]  # In words
    text: str = ""
    readings: Readings | None = None  # Of a question that was not sure
    draft: Proposal | None = None  # A sentence that was sent, and is not finished
    asked: Asked | None = None
    looked_up: LookedUp | None = None
    answer: AnswerView | None = None
    error: Exception | None = None

    @classmethod
    def of(cls, asking: Asking) -> Self:
        result = asking.replier.result
        assumed = asking.replier.assumed
        assumptions = Words.under(result.instance, assumed).conditions(assumed)
        return cls(asking, example_questions(result), assumed, assumptions)
