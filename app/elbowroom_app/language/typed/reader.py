"""From a typed question to its readings. Deterministic, and with no model or network.

It is sure only if one reading, and no other, uses every word that is not plain filler and guesses at nothing.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom_app.language.typed.coherence import whole_readings
from elbowroom_app.language.typed.joining import parses
from elbowroom_app.language.typed.names import index_of
from elbowroom_app.language.typed.out_of_reach import why_out_of_reach
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.question import Page, Question, question_of
from elbowroom_app.language.typed.statements.statement import About, How, Setting, Statement
from elbowroom_app.language.typed.stretches import Stretches

MAX_QUESTION_LENGTH = 500
MAX_READINGS = 3
_PER_VARIANT = 0.5
_MOST_TRIED = 12  # Candidates that are made into queries


@dataclass(frozen=True)
class Reading:
    """`pairs` are the page's parameters: a query, a look-up, the options to compare, or a new job or agent."""

    page: Page
    pairs: tuple[tuple[str, str], ...]
    statements: tuple[Statement, ...] = ()
    unused: tuple[tuple[int, int], ...] = ()  # Where each word that it passes over starts and stops in the text


@dataclass(frozen=True)
class Understanding:
    readings: list[Reading]
    is_sure: bool = False  # Of the first
    unknown: str = ""  # A word that was not known, where that may be why it is not sure
    nearest_name: str = ""
    remark: str = ""  # On a time, a column's value or what cannot be, where that is why it is not sure


class _Candidate(NamedTuple):
    cost: float
    is_plain: bool  # It guesses at nothing.
    statements: tuple[Statement, ...]
    used: int
    error: InputError | None

    @property
    def kinds(self) -> frozenset[About]:
        return frozenset(statement.about for statement in self.statements)


def understand(
    text: str,
    instance: Instance,
    best: Plan | None,
    assumed: Query | None = None,
    best_under_assumptions: Callable[[], Plan | None] | None = None,
    approved: Plan | None = None,
) -> Understanding:
    """Raises `InputError` if the text is understood, but asks for something that cannot be."""
    if len(text) > MAX_QUESTION_LENGTH:
        raise InputError(f"A question may have at most {MAX_QUESTION_LENGTH} characters.")
    setting = Setting(instance, assumed or Query(), best, best_under_assumptions or (lambda: best), approved)
    sentence = Sentence(text, instance)
    stretches = Stretches(sentence, setting)

    whole = [each for each in _candidates(sentence, stretches, must_use_all=True) if each.is_plain]
    readings, errors = _readings(whole, sentence, setting)
    if len(readings) == 1 and not errors:
        return Understanding(readings, is_sure=True)
    if errors and not readings:
        raise errors[0]
    if name := sentence.unknown_name():
        return Understanding([], unknown=name)
    readings, errors = _readings([*whole, *_candidates(sentence, stretches, must_use_all=False)], sentence, setting)
    if remark := why_out_of_reach(sentence, instance):
        return Understanding(list(filter(_may_do_instead, readings)), remark=remark)
    remarks = [piece.remark for word in sentence.words for piece in word.choices if piece.remark]
    remarks += map(str, errors[:1])
    return Understanding(readings, False, *_unknown_word(sentence, instance), remarks[0] if remarks else "")


def _may_do_instead(reading: Reading) -> bool:
    """Of what cannot be asked. A rate that is 10% up may be a cost that is, but a rate of 70 is no cost of 70."""
    are_shares = all(statement.how in (How.PERCENT_MORE, How.PERCENT_LESS) for statement in reading.statements)
    return are_shares and not reading.unused


def _candidates(sentence: Sentence, stretches: Stretches, must_use_all: bool) -> list[_Candidate]:
    found = []
    for parse in parses(sentence, stretches, must_use_all):
        error = next((part.error for _, part in parse.clauses if part.error), None)
        for statements, guess in whole_readings(parse, sentence):
            if statements or error:
                found.append(
                    _Candidate(parse.cost + guess, not parse.guess and not guess, statements, parse.used, error)
                )
    return sorted(found, key=lambda candidate: candidate.cost)


def _readings(
    candidates: list[_Candidate], sentence: Sentence, setting: Setting
) -> tuple[list[Reading], list[InputError]]:
    """The first few that differ, and why any that were nearer than those cannot be."""
    readings: dict[Question, Reading] = {}
    errors = []
    offered = Counter[frozenset[About]]()
    waiting = list(candidates)
    while waiting and len(readings) < MAX_READINGS and len(candidates) - len(waiting) < _MOST_TRIED:
        # Three variants of one wrong idea help nobody.
        candidate = min(waiting, key=lambda each: each.cost + _PER_VARIANT * offered[each.kinds])
        waiting.remove(candidate)
        try:
            if candidate.error:
                raise candidate.error
            question = question_of(candidate.statements, setting)
        except InputError as error:
            if not readings or candidate.is_plain:
                errors.append(error)
            continue
        if question not in readings:
            readings[question] = Reading(*question, candidate.statements, _unused(sentence, candidate.used))
            offered[candidate.kinds] += 1
    return list(readings.values()), errors


def _unused(sentence: Sentence, used: int) -> tuple[tuple[int, int], ...]:
    words = []
    for place, word in enumerate(sentence.words):
        is_passed_over = sentence.weights[place] and not used >> place & 1
        if is_passed_over or (word.is_unknown and not word.is_corrected):
            words.append(word)
    return tuple(dict.fromkeys((word.start, word.stop) for word in words))


def _unknown_word(sentence: Sentence, instance: Instance) -> tuple[str, str]:
    """The one that is most like a name, and that name if the word may be meant for it."""
    found = []
    for word in [word for word in sentence.words if word.is_unknown and not word.is_corrected][:4]:
        near = [index_of(names).nearest(word.form) for names in (instance.jobs, instance.agents)]
        likeness, name = max(filter(None, near), default=(0.0, ""))
        found.append((likeness, sentence.text[word.start : word.stop], name))
    return max(found, key=lambda each: each[0])[1:] if found else ("", "")
