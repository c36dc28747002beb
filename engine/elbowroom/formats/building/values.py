"""What each pair is worth: a number or a word, a rank among choices, a job's own value, a rate, or else a constant."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from elbowroom.formats.blueprint.checks import doubt_marker
from elbowroom.formats.building.amounts import ONE, Amounts, complete
from elbowroom.formats.building.choices import of_choices
from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.numbers import BLANK, NumberReader, Numbers
from elbowroom.formats.building.parts import Part, Values
from elbowroom.formats.direction import (
    Direction,
    is_spelled_out,
    of_a_files_name,
    of_a_rate,
    of_headings,
    of_words,
    unstated,
)
from elbowroom.formats.notation import is_marker, is_number, mark_of
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportQuestion, Topic
from elbowroom.formats.roles import OF_A_NAME, Role
from elbowroom.formats.sheets import text_of
from elbowroom.formats.units import differ, priced_per, ratio
from elbowroom.formats.vocabulary import rank_in, role_of, value_word, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Sense

_MAX_WORDS = 12
_JOBS_SAMPLED = 200
_PAIRS_SAMPLED = 5000
_REFUSING = {"no", "not", "cannot", "cant", "never", "unavailable", "conflict", "busy", "impossible", "nein"}
_REFUSING |= {"leave", "off", "holiday", "sick", "away", "absent", "l"}  # The last is of A/L
_MILD = {"rather", "preferred", "prefer", "ideal", "but"}
_LUKEWARM = {"but", "if", "maybe", "could", "possible", "possibly", "neutral", "ok", "okay", "rather", "low", "willing"}


def read_values(
    facts: Facts, reader: NumberReader, amounts: Amounts, options: Options, questions: list[ImportQuestion]
) -> Values:
    parts = []
    if grids := facts.of("pair", Role.VALUE):
        parts.append(_of_pairs(grids, facts, reader, amounts, options, questions))
    if choices := facts.of("job", Role.CHOICE) or facts.of("agent", Role.CHOICE):
        parts.append(of_choices(choices, facts, options))
    parts += [_of_jobs(fact, facts, reader, amounts, options) for fact in facts.of("job", Role.VALUE)]
    parts += [_of_rates(fact, facts, reader, amounts) for fact in facts.of("agent", Role.RATE)]
    if not parts:
        return _constant(facts, len(amounts.own_sizes), options)
    part = parts[0] if len(parts) == 1 else _combined(parts, facts)
    direction = part.direction or unstated(_usual_sense(facts))
    sense = options.sense or direction.settled(facts.report)
    return Values(part.numbers, part.place, sense, part.noun, part.unit)


def _usual_sense(facts: Facts) -> Sense:
    return "min" if facts.of("agent", Role.OPENING_COST) else "max"


def _constant(facts: Facts, pair_count: int, options: Options) -> Values:
    """For a file without values: each pair is worth 1, or 0 where that would be added to real opening costs."""
    sense = options.sense or _usual_sense(facts)
    if sense == "min" and facts.of("agent", Role.OPENING_COST):
        facts.report.notes.append("The file gives no values, so only the opening costs count.")
        value = Decimal(0)
    else:
        facts.report.notes.append("The file gives no values, so each allowed pair is worth 1.")
        value = ONE
    return Values([value] * pair_count, lambda index: "The table", sense)


def _combined(parts: list[Part], facts: Facts) -> Part:
    """Revenue less cost, or a sum."""
    senses = [part.direction.sense if part.direction else None for part in parts]
    is_mixed = {"max", "min"} <= set(senses)
    signs = [-1 if is_mixed and sense == "min" else 1 for sense in senses]
    totals = [_signed_sum(signs, terms) for terms in zip(*(part.numbers for part in parts), strict=True)]
    text = "A pair's value is its earnings less its costs." if is_mixed else "A pair's value is the sum of its parts."
    are_stated = all(part.direction and part.direction.is_stated for part in parts)
    if are_stated and _are_all_money(parts):
        facts.report.warnings.append(text)
    else:
        facts.report.doubt(Topic.GOAL, f"{text} Nothing says that these figures can be added up.")
    sense: Sense = "min" if "min" in senses and not is_mixed else "max"
    direction = Direction(sense, "", is_stated=True) if are_stated else unstated(sense)
    first = parts[0]
    return Part(totals, first.place, direction, "margin" if is_mixed else first.noun, first.unit)


def _signed_sum(signs: Sequence[int], terms: Sequence[Decimal | None]) -> Decimal | None:
    total = Decimal(0)
    for sign, term in zip(signs, terms, strict=True):
        if term is None:
            return None
        total += sign * term
    return total


def _are_all_money(parts: list[Part]) -> bool:
    """A profit is not among them, since the costs may have been taken off it already."""
    units = {part.unit for part in parts if part.unit}
    return len(units) < 2 and all(part.noun in ("cost", "revenue", "income") for part in parts)


def _noun(headings: Sequence[str]) -> str:
    word = next(filter(None, map(value_word, headings)), "")
    return {"rank": "rank total", "ranking": "rank total"}.get(word, word)


def _unit(fact: Fact, reader: NumberReader) -> str:
    """A rate in €/h gives values in €."""
    return reader.shown_unit(fact).partition("/")[0]


def _by_the_unit(numbers: Numbers, amounts: Amounts) -> Numbers:
    return [None if a is None or b is None else a * b for a, b in zip(numbers, amounts.own_sizes, strict=True)]


def _of_pairs(
    grids: list[Fact],
    facts: Facts,
    reader: NumberReader,
    amounts: Amounts,
    options: Options,
    questions: list[ImportQuestion],
) -> Part:
    first = grids[0]
    words = list(dict.fromkeys(word for fact in grids for word in reader.words(fact)))
    direction = _of_the_headings(first)
    noun = _noun(first.headings)
    if 0 < len(words) <= _MAX_WORDS:
        if not reader.worth and _read_as_ranks(words, reader):
            direction = Direction("min", "", is_stated=True)
            noun = "rank total"
        elif any(word.casefold() not in reader.worth and not is_marker(word) for word in words):
            questions.append(_ask_worth(words, reader))
            return Part([ONE] * len(first.raw), first.place, Direction("max", "", is_stated=True))
        else:
            direction = _of_worth(words, reader, direction)
            _doubt_numbers_among_words(first, reader, facts)
    numbers = _merged(grids, facts, reader)
    if direction is None and set(numbers[:_PAIRS_SAMPLED]) <= {1, None} and set(numbers) <= {1, None}:
        direction = Direction(_usual_sense(facts), "", is_stated=True)  # Such cells only say which pairs are allowed.
    if direction is None and not words and not _says_what_it_holds(first):
        direction = of_a_files_name(facts.file_name)
    if direction and not words and not is_spelled_out(first.headings):
        direction = _borne_out(direction, noun, numbers, facts)
    is_rating = noun in ("rating", "score", "rank total") or set(numbers[:_PAIRS_SAMPLED]) <= {0, 1, None}
    if is_rating and not options.forbidden and not reader.worth and 0 in numbers:
        place = first.place(numbers.index(Decimal(0)))
        doubt_marker(f"{place}: 0 was kept as a real value, so such a pair may be chosen.", "0", facts.report)
    if options.per_unit == "yes":
        numbers = _by_the_unit(numbers, amounts)
    return Part(numbers, first.place, direction, noun, _unit(first, reader))


def _says_what_it_holds(fact: Fact) -> bool:
    """Under "Preference" or "Hours", the numbers of costs.csv may not be the costs."""
    return any(role_of(heading) not in OF_A_NAME for heading in fact.headings)


def _of_the_headings(fact: Fact) -> Direction | None:
    """A column's own heading goes before the title and the name of its sheet."""
    own = of_headings(fact.headings[:1]) if fact.line else None
    return own or of_headings(fact.headings)


def _merged(grids: list[Fact], facts: Facts, reader: NumberReader) -> Numbers:
    """Each table has some of the pairs."""
    first, *others = grids
    numbers = reader.numbers(first)
    for other in others:
        more = reader.numbers(other)
        if twice := [index for index, pair in enumerate(zip(numbers, more, strict=True)) if None not in pair]:
            facts.problems.append(f"{other.place(twice[0])} gives a value that {first.place(twice[0])} gives too.")
        numbers = [b if a is None else a for a, b in zip(numbers, more, strict=True)]
    return numbers


def _of_worth(words: list[str], reader: NumberReader, of_the_headings: Direction | None) -> Direction:
    """The numbers are the user's own, so the words say more about them than a heading does."""
    worth = {word: number for word in words if (number := reader.worth.get(word.casefold())) is not None}
    if (of_a_blank := reader.worth.get(BLANK)) is not None:
        worth[BLANK] = of_a_blank
    direction = of_words(worth)
    if of_the_headings is None:
        return direction
    if direction.is_stated and direction.sense == of_the_headings.sense:
        return direction
    likelier = direction if direction.is_stated and direction.evidence else of_the_headings
    return replace(likelier, is_stated=False)


def _doubt_numbers_among_words(fact: Fact, reader: NumberReader, facts: Facts) -> None:
    numbers = (cell for cell in dict.fromkeys(fact.raw) if is_number(cell) and text_of(cell) not in reader.worth)
    if (cell := next(numbers, None)) is not None:
        facts.report.doubt(Topic.GOAL, f"{fact.show(cell)} is a number among words, and was kept as a value.")


def _borne_out(direction: Direction, noun: str, numbers: Numbers, facts: Facts) -> Direction:
    """Scores may be ranks, and what is called a ranking may be points."""
    if direction.sense == "max" and _are_ranks(numbers, facts):
        objection = "But each job numbers its agents 1, 2, 3, as if it ranked them."
    elif noun == "rank total" and max(filter(None, numbers), default=0) > max(len(facts.jobs), len(facts.agents)):
        objection = "But its numbers are too large for ranks."
    else:
        return direction
    return replace(direction, evidence=f"{direction.evidence} {objection}", is_stated=False)


def _are_ranks(numbers: Numbers, facts: Facts) -> bool:
    job_count = len(facts.jobs)
    for job in range(min(job_count, _JOBS_SAMPLED)):
        given = sorted(number for number in numbers[job::job_count] if number is not None)
        if len(given) < 2 or given != list(range(1, len(given) + 1)):
            return False
    return job_count > 3


def _read_as_ranks(words: list[str], reader: NumberReader) -> bool:
    """ "1st choice", "2nd choice"."""
    ranks = {word.casefold(): rank_in(word) for word in words}
    if None in ranks.values():
        return False
    reader.worth = {word: Decimal(rank or 0) for word, rank in ranks.items()}
    return True


def _ask_worth(words: list[str], reader: NumberReader) -> ImportQuestion:
    def guess(word: str) -> str:
        if word.casefold() in reader.worth:
            return str(reader.worth[word.casefold()]).replace("None", "none")
        if leading := re.match(r"\d+", word):
            return leading[0]
        if mark_of(word) is False or (_REFUSING & set(words_of(word)) and _MILD.isdisjoint(words_of(word))):
            return "none"
        return "1" if _LUKEWARM & set(words_of(word)) else "2"

    text = f"The cells hold words: {', '.join(map(quoted, words))}. What is each worth? none forbids the pair."
    guesses = {word: guess(word) for word in words}
    best_first = sorted(words, key=lambda word: (guesses[word] != "none", guesses[word]), reverse=True)
    entries = {word: guesses[word] for word in best_first}
    suggestion = ",".join(f"{word}={worth}" for word, worth in entries.items())
    return ImportQuestion("worth", text, suggestion=suggestion, entries=entries)


def _of_jobs(fact: Fact, facts: Facts, reader: NumberReader, amounts: Amounts, options: Options) -> Part:
    numbers: Numbers = [*complete(fact, facts, reader, "value")] * len(facts.agents)
    facts.report.notes.append(f"A job has the same {quoted(fact.headings[0])} with every agent.")
    if options.per_unit == "yes" and not facts.of("pair", Role.VALUE):
        numbers = _by_the_unit(numbers, amounts)
    return Part(
        numbers,
        lambda index: fact.place(min(index % len(facts.jobs), len(fact.raw) - 1)),
        _of_the_headings(fact),
        _noun(fact.headings),
        _unit(fact, reader),
    )


def _of_rates(fact: Fact, facts: Facts, reader: NumberReader, amounts: Amounts) -> Part:
    jobs = len(facts.jobs)
    unit = priced_per(fact.headings[0])
    factor = ONE
    if differ(unit, amounts.own_unit):
        known = ratio(amounts.own_unit, unit)
        factor = known or amounts.factor
        if not known and factor == 1:
            facts.problems.append(
                f"{fact.place(0)}: the rate is for {unit}, and the sizes are in {amounts.own_unit}. "
                "Say how they convert with size_factor."
            )
    rates: Numbers = [rate * factor for rate in complete(fact, facts, reader, "rate") for _ in range(jobs)]
    facts.report.notes.append(f"A pair costs the job's size times the agent's {quoted(fact.headings[0])}.")
    return Part(
        _by_the_unit(rates, amounts),
        lambda index: fact.place(min(index // jobs, len(fact.raw) - 1)),
        of_a_rate(fact.headings[0]),
        _noun(fact.headings) or "cost",
        _unit(fact, reader),
    )
