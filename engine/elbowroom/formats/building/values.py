"""What each pair is worth: a number or a word, a rank among choices, a job's own value, a rate, or else 1."""

import re
from collections.abc import Sequence
from decimal import Decimal

from elbowroom.formats.build import decided_sense
from elbowroom.formats.building.amounts import ONE, Amounts, complete
from elbowroom.formats.building.choices import of_choices
from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.numbers import NumberReader, Numbers
from elbowroom.formats.building.parts import Part, Values
from elbowroom.formats.notation import is_marker, mark_of
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportQuestion
from elbowroom.formats.units import differ, priced_per, ratio
from elbowroom.formats.vocabulary import rank_in, sense_of, value_word, words_of
from elbowroom.model.errors import quoted

_MAX_WORDS = 12
_REFUSING = {"no", "not", "cannot", "cant", "never", "unavailable", "conflict", "busy", "impossible", "nein"}
_REFUSING |= {"leave", "off", "holiday", "sick", "away", "absent", "l"}  # The last is of A/L
_MILD = {"rather", "preferred", "prefer", "ideal", "but"}
_LUKEWARM = {"but", "if", "maybe", "could", "possible", "possibly", "neutral", "ok", "okay", "rather", "low", "willing"}


def read_values(
    facts: Facts, reader: NumberReader, amounts: Amounts, options: Options, questions: list[ImportQuestion]
) -> Values:
    parts = []
    if grids := facts.of("pair", "value"):
        parts.append(_of_pairs(grids, facts, reader, amounts, options, questions))
    if choices := facts.of("job", "choice") or facts.of("agent", "choice"):
        parts.append(of_choices(choices, facts, options))
    parts += [_of_jobs(fact, facts, reader, amounts, options) for fact in facts.of("job", "value")]
    parts += [_of_rates(fact, facts, reader, amounts) for fact in facts.of("agent", "rate")]
    if not parts:
        facts.report.notes.append("The file gives no values, so each allowed pair is worth 1.")
        sense = options.sense or ("min" if facts.of("agent", "opening_cost") else "max")
        return Values([ONE] * len(amounts.own_sizes), lambda index: "The table", sense)
    if len(parts) == 1:
        (part,), headings = parts, parts[0][2]
        has_opening_costs = bool(facts.of("agent", "opening_cost")) and not any(map(sense_of, headings))
        said = part[1].sense if not headings else "min" if has_opening_costs else None
        sense = options.sense or said or decided_sense(options, headings, facts.report)
        return Values(part[0], part[1].place, sense, part[1].noun, part[1].unit)
    return _combined(parts, facts, options)


def _combined(parts: list[Part], facts: Facts, options: Options) -> Values:
    """Revenue less cost."""
    senses = [
        next(filter(None, map(sense_of, headings)), None) if headings else values.sense for _, values, headings in parts
    ]
    is_mixed = {"max", "min"} <= set(senses)
    signs = [-1 if is_mixed and sense == "min" else 1 for sense in senses]
    totals: Numbers = [
        None if None in terms else sum((sign * term for sign, term in zip(signs, terms, strict=True)), Decimal(0))
        for terms in zip(*(numbers for numbers, *_ in parts), strict=True)
    ]
    facts.report.warnings.append(
        "A pair's value is its earnings less its costs." if is_mixed else "A pair's value is the sum of its parts."
    )
    sense = options.sense or ("min" if "min" in senses and not is_mixed else "max")
    first = parts[0][1]
    return Values(totals, first.place, sense, "margin" if is_mixed else first.noun, first.unit)


def _noun(headings: Sequence[str]) -> str:
    word = next(filter(None, map(value_word, headings)), "")
    return {"rank": "rank total", "ranking": "rank total"}.get(word, word)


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
    headings, sense = first.headings, "max"
    if 0 < len(words) <= _MAX_WORDS:
        if not reader.worth and _read_as_ranks(words, reader):
            headings, sense = [], "min"
        elif any(word.casefold() not in reader.worth and not is_marker(word) for word in words):
            questions.append(_ask_worth(words, reader))
            return [ONE] * len(first.raw), Values([], first.place, "max"), []
        elif not any(map(sense_of, headings)):
            headings = []
    numbers = reader.numbers(first)
    for other in grids[1:]:  # Each table has some of the pairs.
        more = reader.numbers(other)
        if twice := [index for index, pair in enumerate(zip(numbers, more, strict=True)) if None not in pair]:
            facts.problems.append(f"{other.place(twice[0])} gives a value that {first.place(twice[0])} gives too.")
        numbers = [b if a is None else a for a, b in zip(numbers, more, strict=True)]
    is_rating = _noun(first.headings) in ("rating", "score", "rank total") or set(numbers[:5000]) <= {0, 1, None}
    if is_rating and not options.forbidden and not reader.worth and 0 in numbers:
        facts.report.warnings.append(
            f"{first.place(numbers.index(Decimal(0)))}: 0 was kept as a real value, so such a pair may be chosen. "
            "If it marks a forbidden pair, say so with forbidden=0."
        )
    if options.per_unit == "yes":
        numbers = _by_the_unit(numbers, amounts)
    noun = "rank total" if sense == "min" else _noun(first.headings)
    unit = reader.shown_unit(first).partition("/")[0]
    return numbers, Values([], first.place, "min" if sense == "min" else "max", noun, unit), headings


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
    guesses = sorted(
        ((word, guess(word)) for word in words), key=lambda each: (each[1] != "none", each[1]), reverse=True
    )
    return ImportQuestion(
        "worth", text, suggestion=",".join(f"{word}={worth}" for word, worth in guesses), entries=dict(guesses)
    )


def _of_jobs(fact: Fact, facts: Facts, reader: NumberReader, amounts: Amounts, options: Options) -> Part:
    numbers: Numbers = [*complete(fact, facts, reader, "value")] * len(facts.agents)
    facts.report.notes.append(f"A job has the same {quoted(fact.headings[0])} with every agent.")
    if options.per_unit == "yes" and not facts.of("pair", "value"):
        numbers = _by_the_unit(numbers, amounts)
    values = Values(
        [],
        lambda index: fact.place(min(index % len(facts.jobs), len(fact.raw) - 1)),
        "max",
        _noun(fact.headings),
        reader.shown_unit(fact).partition("/")[0],
    )
    return numbers, values, fact.headings


def _of_rates(fact: Fact, facts: Facts, reader: NumberReader, amounts: Amounts) -> Part:
    jobs, unit, factor = len(facts.jobs), priced_per(fact.headings[0]), ONE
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
    sense = sense_of(fact.headings[0]) or "min"
    values = Values(
        [],
        lambda index: fact.place(min(index // jobs, len(fact.raw) - 1)),
        sense,
        _noun(fact.headings) or "cost",
        reader.shown_unit(fact).partition("/")[0],
    )
    return _by_the_unit(rates, amounts), values, []
