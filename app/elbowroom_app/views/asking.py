"""Between a question and its answer: the sentences on offer, and what an answer's address keeps of the question.

Beside its query, such an address has what was typed, the sentence that it was read as, and the assumptions of the page
where it was put. Only the query decides the answer.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from elbowroom.model.errors import InputError
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.typed.reader import MAX_QUESTION_LENGTH, Reading, Understanding
from elbowroom_app.language.typed.statements.statement import Statement
from elbowroom_app.views.editable.draft import Draft, is_a_field
from elbowroom_app.views.editable.gaps import Gaps
from elbowroom_app.views.editable.sentence import Sentence
from elbowroom_app.views.editable.starters import Starter, completing, starters_of
from elbowroom_app.views.links import parts_of
from elbowroom_app.views.replies import Replier

TYPED = "typed"
ON = "on"

_PAGES_OF_ANSWERS = ("/ask", "/ask/different", "/ask/look", "/compare")


def is_about_the_question(name: str) -> bool:
    """The parameter is no part of the query."""
    return name in (TYPED, ON) or is_a_field(name)


class AnswerAddress(NamedTuple):
    bare: str  # The path and the query
    path: str
    query: Pairs
    question: Pairs  # What was typed, its sentence and the earlier assumptions, where the page shows them


class Stretch(NamedTuple):
    text: str
    is_unused: bool


@dataclass(frozen=True)
class Proposal:
    """A sentence to change or to ask as it stands."""

    sentence: Sentence
    key: str = ""  # Of a starter
    typed: str = ""
    marked: list[Stretch] = field(default_factory=list)  # What was typed, if the sentence leaves some of it out


@dataclass(frozen=True)
class Asked:
    """What stands above an answer."""

    asking: "Asking"  # It has the assumptions from before, so a changed sentence takes the place of this one.
    typed: str
    proposal: Proposal | None


class Asking:
    """Of one page."""

    def __init__(self, replier: Replier) -> None:
        self.replier = replier
        self.gaps = Gaps(replier.result.instance)

    @cached_property
    def starters(self) -> list[Starter]:
        return starters_of(self.replier.result, self.gaps)

    def starting(self, is_common: bool) -> list[Proposal]:
        starters = [starter for starter in self.starters if starter.is_common == is_common]
        return [Proposal(self._sentence_of(starter), starter.key) for starter in starters]

    def nearest(self, text: str, understood: Understanding) -> list[Proposal]:
        proposals = []
        for reading in understood.readings:
            sentence = Sentence.of(reading.statements, self.gaps)
            proposals.append(Proposal(sentence, typed=text, marked=_marked(text, reading)))
        return proposals

    def completions(self, text: str) -> list[Proposal]:
        return [Proposal(self._sentence_of(starter)) for starter in completing(text, self.starters)]

    def addition(self, key: str) -> Statement:
        for starter in self.starters:
            if starter.key == key and starter.title:
                return starter.statement
        raise InputError("That cannot be added to a question about this problem.")

    def address_of(self, statements: Sequence[Statement], typed: str) -> AnswerAddress:
        """Raises `InputError` if they ask for something that cannot be."""
        bare = self.replier.page_of(statements)
        path, query = parts_of(bare)
        if not path.endswith(_PAGES_OF_ANSWERS):
            return AnswerAddress(bare, path, query, [])
        fields = Sentence.of(statements, self.gaps).fields
        question = [(TYPED, typed[:MAX_QUESTION_LENGTH]), *fields, (ON, str(self.replier.assumed))]
        # A look-up's query has the assumptions already.
        return AnswerAddress(bare, path, query, [pair for pair in question if pair[1] and pair not in query])

    def asked(self, path: str, pairs: Pairs) -> Asked | None:
        """For the answer at this address. A sentence that would lead to another answer is not shown above it."""
        typed = dict(pairs).get(TYPED, "")[:MAX_QUESTION_LENGTH]
        if not any(is_a_field(name) for name, _ in pairs):
            return Asked(self, typed, None) if typed else None
        try:
            sentence = Sentence.of(Draft.of(pairs, self.gaps).statements, self.gaps)
            shown = Draft.of(sentence.fields, self.gaps)
            its_path, its_pairs = parts_of(self.replier.page_of(shown.statements))
        except InputError:
            return None
        if its_path != path or _deciding(its_pairs) != _deciding(pairs):
            return None
        return Asked(self, typed, Proposal(sentence, typed=typed))

    def _sentence_of(self, starter: Starter) -> Sentence:
        return Sentence.of([starter.statement], self.gaps)


def _marked(text: str, reading: Reading) -> list[Stretch]:
    """Neighbouring words share one mark."""
    stretches: list[Stretch] = []
    done = 0
    for start, stop in sorted(reading.unused):
        between = text[done:start]
        if stretches and not between.strip():
            stretches[-1] = Stretch(stretches[-1].text + text[done:stop], is_unused=True)
        else:
            stretches += [Stretch(between, is_unused=False), Stretch(text[start:stop], is_unused=True)]
        done = max(done, stop)
    return [*stretches, Stretch(text[done:], is_unused=False)] if stretches else []


def _deciding(pairs: Pairs) -> Pairs:
    return sorted(pair for pair in pairs if not is_about_the_question(pair[0]) and pair[0] != "time_limit")
