"""What only a whole reading shows: clauses that contradict each other, and words whose reach is unclear."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from elbowroom_app.language.typed.alternatives import OR
from elbowroom_app.language.typed.joining import Parse
from elbowroom_app.language.typed.meanings.clause import FAINT, LIKELY, POSSIBLE
from elbowroom_app.language.typed.meanings.extra import LEAST_EXTRA
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.statement import About, How, Statement
from elbowroom_app.language.typed.stretches import Part

Statements = tuple[Statement, ...]

_CONTRADICTION = 6.0
_CONDITIONS = ("if", "when", "with", "without", "given", "once", "after", "while", "provided")
_IN_A_PERIOD = (About.CAPACITY, About.CLOSE, About.SIZE, About.ROOM, About.OVER)
_PLACINGS = (About.PLACE, About.PAIRING)
_HAVE_AN_ORDER = (About.GOAL, About.TARGET, About.PRICE)
_FOR_ALL_UNLESS_NAMED = (About.CAPACITY, About.BOUND, About.SIZE, About.VALUE, About.LEAST_LOAD, About.EXTRA)

# Categories of the grammar
_VERBS = frozenset(["does", "must", "not", "holds", "gone", "keeps", "trend", "goal", "moves"])
_UNITS = frozenset(["UNIT", "counted", "about", "value_word"])
_WAYS = frozenset(["trend", "more", "less", "extent", "spare", "over"])
_VERBS_OF_AMOUNTS = frozenset(["holds", "aims", "moves", "takes_what", "works", "earns"])
_SAY_WHAT_AN_AMOUNT_IS = _UNITS | _WAYS | _VERBS_OF_AMOUNTS
_SAY_WHOSE = frozenset(["agents", "jobs", "spread", "noun", "where", "which_agent"])


def whole_readings(parse: Parse, sentence: Sentence) -> Iterator[tuple[Statements, float]]:
    """The statements that a parse may amount to, each with what that adds to its guesses."""
    statements = _without_repeats(parse.statements)
    if not statements:
        yield statements, 0
        return
    stating = [part for _, part in parse.clauses if part.statements]
    guess = _guess_at_reach(parse)
    guess += POSSIBLE * sum(_may_lack_its_subject(part, sentence) for part in stating)
    guess += FAINT * sum(_only_echoes(part, stating) for part in stating)
    if _may_be_a_condition(parse, sentence):
        guess += LIKELY

    if OR in statements:
        clauses_of_the_options = 1 if any(OR in part.statements for part in stating) else 2
        if len(stating) > clauses_of_the_options:
            guess += LIKELY  # Which side do the other clauses belong to?
            yield _shared_by_both(parse), guess
        yield statements, guess
        return

    if any(_contradicts(one, other) for one, other in permutations(statements, 2)):
        guess += _CONTRADICTION
    if _asks_to_compare(parse) and statements[0].about != About.LOOK:
        if len(stating) == 2:
            yield (*stating[0].statements, OR, *stating[1].statements), guess + LIKELY
        guess += POSSIBLE
    each_says_when = all("when" in part.classes for part in stating)
    if not each_says_when and (timed := _in_the_same_periods(statements)) != statements:
        guess += LIKELY
        yield timed, guess
    yield statements, guess


def _without_repeats(statements: Statements) -> Statements:
    """ "What does it take" asks for the least extra, unless something else says what comes first."""
    if OR in statements:
        return statements
    has_a_target = any(each.about == About.TARGET for each in statements)
    has_another_order = any(each.about in _HAVE_AN_ORDER and each != LEAST_EXTRA for each in statements)
    kept = list(dict.fromkeys(statements))
    if has_a_target or (has_another_order and statements[-1] == LEAST_EXTRA):
        kept = [each for each in kept if each != LEAST_EXTRA]
    return tuple(each for each in kept if each.about != About.FITS) or tuple(kept)


def _guess_at_reach(parse: Parse) -> float:
    """In "why A on B and C on D", or "don't put A on B and C on D", the first word may be meant for both."""
    guess = 0.0
    turned_by = ""
    stating = [(cut, part) for cut, part in parse.clauses if part.statements]
    for place, (cut, part) in enumerate(stating):
        has_an_amount = "figure" in part.classes
        is_a_condition = cut.word in _CONDITIONS and "goal" not in part.classes
        if turned_by == "why" and not is_a_condition:
            guess += FAINT if has_an_amount else LIKELY
        elif turned_by == "not" and (cut.is_or or "'without'" in part.classes or part.classes.isdisjoint(_VERBS)):
            guess += LIKELY
        if place and has_an_amount and part.classes.isdisjoint(_SAY_WHAT_AN_AMOUNT_IS):
            guess += FAINT  # "Set her Latin score to 5 and her maths to 2"
        if "why" in part.classes:
            turned_by = "why"
        elif part.classes & {"not", "without"}:
            turned_by = "not"
    return guess


def _is_a_guess_about_all(part: Part) -> bool:
    first = part.statements[0]
    return part.guess > 0 and first.about in _FOR_ALL_UNLESS_NAMED and not first.jobs and not first.agents


def _may_lack_its_subject(part: Part, sentence: Sentence) -> bool:
    """In "Harbour is not off, they just have 48 hours", the 48 are not everyone's."""
    return _is_a_guess_about_all(part) and part.classes.isdisjoint(_SAY_WHOSE) and sentence.has("AGENT")


def _only_echoes(part: Part, stating: list[Part]) -> bool:
    """In "Ann offers 2 more hours. Does that help anyone?", the second half gives nobody 2 hours."""
    amounts = [other.statements[0].amount for other in stating if other is not part]
    return _is_a_guess_about_all(part) and part.statements[0].amount in amounts


def _may_be_a_condition(parse: Parse, sentence: Sentence) -> bool:
    """ "If A goes to B, then C goes to D" need not put A on B. No query can say that."""
    placing = [cut for cut, part in parse.clauses if any(each.about in _PLACINGS for each in part.statements)]
    if len(placing) < 2 or any("why" in part.classes for _, part in parse.clauses):
        return False
    openings = [sentence.words[0].form, *(cut.word for cut in placing[1:])]
    return "if" in openings or "when" in openings


def _asks_to_compare(parse: Parse) -> bool:
    return any("comparing" in part.classes and "'either'" not in part.classes for _, part in parse.clauses)


def _contradicts(one: Statement, other: Statement) -> bool:
    """In "Riverside is ill, so it has 20 hours less", it does not also close."""
    if one.about == About.PAIRING:
        return other.about == About.PAIRING and set(one.jobs) == set(other.jobs)
    if one.about == other.about == About.PLACE:
        is_the_same_pair = set(one.jobs) & set(other.jobs) and set(one.agents) >= set(other.agents)
        return bool(is_the_same_pair) and (one.how, other.how) == (How.NO, How.YES)
    if one.about == About.DROP:
        return other.about != About.DROP and not set(one.jobs).isdisjoint(other.jobs)
    if one.about != About.CLOSE or set(one.agents).isdisjoint(other.agents):
        return False
    if one.periods and other.periods and set(one.periods).isdisjoint(other.periods):
        return False
    return other.about not in (About.DROP, About.OVER) and other.how != How.NO


def _in_the_same_periods(statements: Statements) -> Statements:
    """In "Ann has 5 hours less and Bo is away in week 3", the week may be meant for both."""
    periods = next((statement.periods for statement in statements if statement.periods), ())
    timed = []
    for statement in statements:
        lacks_periods = statement.about in _IN_A_PERIOD and not statement.periods
        timed.append(replace(statement, periods=periods) if lacks_periods else statement)
    return tuple(timed)


def _shared_by_both(parse: Parse) -> Statements:
    """ "If Harbour closes, drop the bakery or the cinema?" closes it in both options."""
    statements = parse.statements
    place = statements.index(OR)
    stated = [part.statements for _, part in parse.clauses if part.statements]
    first = stated[0]
    if OR not in first and len(first) < place:
        return (*statements[: place + 1], *first, *statements[place + 1 :])
    return (*statements[:place], *stated[-1], *statements[place:])
