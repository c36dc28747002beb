"""What a clause means if it has an "or", a range, or a word that fits several measures."""

from dataclasses import replace

from elbowroom_app.language.typed.grammar.phrase import NOTS
from elbowroom_app.language.typed.meanings import MEANINGS
from elbowroom_app.language.typed.meanings.clause import (
    FAINT,
    LEAST,
    LIKELY,
    MOST,
    POSSIBLE,
    Clause,
    Meaning,
    Option,
    Options,
)
from elbowroom_app.language.typed.statements.statement import About, Statement

OR = Statement(About.OR)
SETS = ("jobs", "agents", "other_jobs", "other_agents")  # The features that hold some jobs or agents


def with_alternatives(meaning: Meaning, clause: Clause) -> Options:
    """ "Close Harbour or Airport" has two options to compare. "On Harbour or Airport" allows either."""
    if clause.of == {"measure"} and len(clause.says("measures")) > 1:  # They share a unit, or a word of their names.
        for name in sorted(clause.says("measures")):
            yield from _guessing(meaning(clause.but(measures=frozenset([name]))), LIKELY)
        return
    for name in ("amount", "periods"):
        if (other := clause.says(f"or_{name}")) is not None:
            one = clause.but(**{f"or_{name}": None})
            yield from _joined(meaning, one, one.but(**{name: other}), (OR,), 0)
            return
    if (most := clause.says("up_to_amount")) is not None:  # "Groups of 4 to 6"
        least = clause.but(up_to_amount=None, side=LEAST, standing=True)
        yield from _joined(meaning, least, least.but(amount=most, side=MOST), (), LIKELY)
        return
    side = next((side for side in SETS if clause.group(side).options), None)
    means_neither = (clause.says(NOTS) or clause.has("'without'")) and not clause.says("why")
    if side is None or meaning is MEANINGS["look"] or means_neither:
        yield from meaning(clause)
    else:
        yield from _either_or_both(meaning, clause, side)


def _either_or_both(meaning: Meaning, clause: Clause, side: str) -> Options:
    """For a clause where "or" joins the names on this side."""
    compares = clause.sentence.has("comparing") and not clause.has("'either'")
    wants_one_of_them = clause.has("must", "'either'")
    may_be_either = meaning in (MEANINGS["place"], MEANINGS["only_agents"])
    if not may_be_either or (side == "jobs" and not wants_one_of_them):
        either_guess = FAINT
    elif compares or clause.sentence.words[0].form == "should":  # "Should it go to Harbour or Airport?"
        either_guess = POSSIBLE
    else:
        either_guess = 0
    yield from _guessing(meaning(clause), either_guess)

    options = clause.group(side).options
    if len(options) == 2:
        one, other = (clause.but(**{side: group}) for group in options)
        is_a_second_set = side.startswith("other_")  # "Ada with Bo or Cy"
        may_allow_either = not either_guess or (not compares and (wants_one_of_them or is_a_second_set))
        yield from _joined(meaning, one, other, (OR,), POSSIBLE if may_allow_either else 0)


def _joined(meaning: Meaning, one: Clause, other: Clause, joint: tuple[Statement, ...], guess: float) -> Options:
    """The likeliest meaning of each."""
    first, second = (min(meaning(clause), key=lambda option: option.guess, default=None) for clause in (one, other))
    if first and second:
        statements = (*first.statements, *joint, *second.statements)
        yield Option(statements, guess + max(first.guess, second.guess), first.passed_over | second.passed_over)


def _guessing(options: Options, guess: float) -> Options:
    return (replace(option, guess=option.guess + guess) for option in options)
