"""What only a whole reading shows: clauses that contradict each other, and words whose reach is unclear."""

from collections.abc import Iterator
from dataclasses import replace

from elbowroom_app.language.typed.joining import Parse
from elbowroom_app.language.typed.meanings.clause import FAINT, LIKELY, POSSIBLE
from elbowroom_app.language.typed.meanings.extra import LEAST_EXTRA
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.statement import About, How, Statement
from elbowroom_app.language.typed.stretches import OR

Statements = tuple[Statement, ...]

_CONTRADICTION = 6.0
_CONDITIONS = ("if", "when", "with", "without", "given", "once", "after", "while", "provided")
_IN_A_PERIOD = (About.CAPACITY, About.CLOSE, About.SIZE, About.ROOM, About.OVER)
_SAY_WHAT_AN_AMOUNT_IS = frozenset(
    [
        "UNIT",
        "counted",
        "holds",
        "trend",
        "more",
        "less",
        "about",
        "extent",
        "aims",
        "value_word",
        "moves",
        "spare",
        "over",
        "takes_what",
        "works",
        "earns",
    ]
)
_PLACINGS = (About.PLACE, About.PAIRING)
_HAVE_AN_ORDER = (About.GOAL, About.TARGET, About.PRICE)


def whole_readings(parse: Parse, sentence: Sentence) -> Iterator[tuple[Statements, float]]:
    """The statements that a parse may amount to, each with what that adds to its guesses."""
    statements = _without_repeats(parse.statements)
    if not statements:
        yield statements, 0
        return
    guess = _guess_at_reach(parse)
    if OR not in statements and _contradict(statements):
        guess += _CONTRADICTION
    if _may_be_a_condition(parse, sentence):
        guess += LIKELY
    stating = [part for _, part in parse.clauses if part.statements]
    if OR in statements and len(stating) > (2 if all(OR not in part.statements for part in stating) else 1):
        guess += LIKELY  # Which side do the other clauses belong to?
        yield _shared_by_both(parse), guess
    is_to_compare = any("comparing" in part.classes and "'either'" not in part.classes for _, part in parse.clauses)
    if is_to_compare and OR not in statements and statements and statements[0].about != About.LOOK:
        if len(stating) == 2:
            yield (*stating[0].statements, OR, *stating[1].statements), guess + LIKELY
        guess += POSSIBLE

    periods = next((statement.periods for statement in statements if statement.periods), ())
    says_every_period = sum("when" in part.classes for part in stating) == len(stating)
    if periods and OR not in statements and not says_every_period:
        timed = tuple(
            replace(each, periods=each.periods or periods) if each.about in _IN_A_PERIOD else each
            for each in statements
        )
        if timed != statements:  # "Ann has 5 hours less and Bo is away in week 3"
            guess += LIKELY
            yield timed, guess
    yield statements, guess


def _without_repeats(statements: Statements) -> Statements:
    """ "What does it take" asks for the least extra, unless something else says what comes first."""
    if OR in statements:
        return statements
    has_an_order = any(each.about in _HAVE_AN_ORDER and each != LEAST_EXTRA for each in statements)
    has_only_goals = all(each.about != About.TARGET for each in statements)
    is_implied = has_an_order and (
        not has_only_goals or (statements.count(LEAST_EXTRA) and statements[-1] == LEAST_EXTRA)
    )
    kept = [each for each in dict.fromkeys(statements) if not (is_implied and each == LEAST_EXTRA)]
    return tuple(each for each in kept if each.about != About.FITS) or tuple(kept)


def _guess_at_reach(parse: Parse) -> float:
    """In "why A on B and C on D", or "don't put A on B and C on D", the first word may be meant for both."""
    guess = 0.0
    turned = ""
    is_later = False
    for cut, part in parse.clauses:
        if not part.statements:
            continue
        has_a_verb = not part.classes.isdisjoint(["does", "must", "not", "holds", "gone", "keeps", "trend", "goal"])
        if turned == "why" and (cut.word not in _CONDITIONS or "goal" in part.classes):
            guess += FAINT if "figure" in part.classes else LIKELY
        elif turned == "not" and (cut.is_or or not has_a_verb):
            guess += LIKELY
        if is_later and "figure" in part.classes and part.classes.isdisjoint(_SAY_WHAT_AN_AMOUNT_IS):
            guess += FAINT  # "Set her Latin score to 5 and her maths to 2"
        is_later = True
        turned = "why" if "why" in part.classes else "not" if part.classes & {"not", "without"} else turned
    return guess


def _may_be_a_condition(parse: Parse, sentence: Sentence) -> bool:
    """ "If A goes to B, then C goes to D" need not put A on B. No query can say that."""
    placing = [cut for cut, part in parse.clauses if any(each.about in _PLACINGS for each in part.statements)]
    has_an_if = sentence.words[0].form in ("if", "when") or any(cut.word in ("if", "when") for cut in placing[1:])
    return len(placing) > 1 and has_an_if and not any("why" in part.classes for _, part in parse.clauses)


def _contradict(statements: Statements) -> bool:
    """In "Riverside is ill, so it has 20 hours less", it does not also close."""
    for one in statements:
        for other in statements:
            if other is one:
                continue
            is_meanwhile = not one.periods or not other.periods or set(one.periods) & set(other.periods)
            needs_them = other.about not in (About.CLOSE, About.DROP) and other.how != How.NO
            if one.about == About.CLOSE and is_meanwhile and set(one.agents) & set(other.agents):
                if (needs_them and other.about != About.OVER) or other.about == About.CLOSE:
                    return True
            if one.about == other.about == About.PAIRING and set(one.jobs) == set(other.jobs):
                return True
            if one.about == About.DROP and other.about != About.DROP and set(one.jobs) & set(other.jobs):
                return True
    return False


def _shared_by_both(parse: Parse) -> Statements:
    """ "If Harbour closes, drop the bakery or the cinema?" closes it in both options."""
    statements = parse.statements
    place = statements.index(OR)
    first = next(part.statements for _, part in parse.clauses if part.statements)
    if OR not in first and len(first) < place:
        return (*statements[: place + 1], *first, *statements[place + 1 :])
    last = next(part.statements for _, part in reversed(parse.clauses) if part.statements)
    return (*statements[:place], *last, *statements[place:])
