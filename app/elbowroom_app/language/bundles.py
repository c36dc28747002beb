"""A query's terms as phrases, where those that one pick expanded to are one: "the 4 roles of Client D are dropped".

Each term is first worded with a gap in place of its job or its agent. Only terms that then read alike are bundled, so a
bundle says of each member just what that member's own phrase would.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from elbowroom.model.columns import Side
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.limits import Budget, Slack
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.pairs import EachNoWorseThan, Forbid
from elbowroom.query.terms.syntax import Counted
from elbowroom.query.terms.term import KeyForm, Term
from elbowroom.query.terms.what_ifs import Capacity
from elbowroom.query.terms.wide_changes import TableChange
from elbowroom.query.wording import Wording
from elbowroom_app.language.figures import count, figure, listed

if TYPE_CHECKING:
    from elbowroom_app.language.words import Words

# More terms than this that read alike are one phrase, even if no column says what they have in common.
_MAX_SINGLE = 12
_MAX_PICKS = 4
_GAP = "\0"
_OWN_FIGURES = re.compile(r" \([^()]* instead of [^()]*\)$")


@dataclass(frozen=True)
class Phrase:
    text: str
    terms: tuple[Term, ...]


class _Subject(NamedTuple):
    side: Side
    number: int  # From 1


def phrases_of(terms: Sequence[Term], beside: Sequence[Term], words: "Words") -> list[Phrase]:
    """In the order of `terms`. `beside` are all the terms of their query."""
    bundles: dict[Term, list[Phrase]] = defaultdict(list)
    for bundle in _bundles(terms, beside, words):
        for term in bundle.terms:
            bundles[term].append(bundle)
    phrases = []
    for term in terms:
        phrases += bundles.get(term) or [Phrase(term.phrase_beside(words, beside), (term,))]
    return list({id(phrase): phrase for phrase in phrases}.values())


def _bundles(terms: Sequence[Term], beside: Sequence[Term], words: "Words") -> Iterator[Phrase]:
    instance = words.instance
    if room := _room_on_many(terms, words):
        yield room
        terms = [term for term in terms if not isinstance(term, Slack)]
    if not instance.job_columns and not instance.agent_columns and len(terms) <= _MAX_SINGLE:
        return
    yield from _entries_kept(terms, instance)

    @cache
    def of_other_kinds(name: str, key_form: KeyForm) -> list[Term]:
        return [other for other in beside if other.name != name or other.key_form != key_form]

    alike: dict[tuple[Side, str], dict[int, Term]] = defaultdict(dict)
    for term in terms:
        subject = _subject_of(term, instance)
        if subject is None:
            continue
        # Wide changes of one kind never overlap, and a pick may have made a thousand of them.
        neighbours = of_other_kinds(term.name, term.key_form) if isinstance(term, TableChange) else beside
        with_gap = term.phrase_beside(cast(Wording, _WordsWithGap(words, subject)), neighbours)
        if isinstance(term, Capacity):
            with_gap = _OWN_FIGURES.sub("", with_gap)
        if with_gap.count(_GAP) == 1:
            alike[subject.side, with_gap][subject.number] = term

    for (side, with_gap), members in alike.items():
        for who, numbers in _named_sets(words, side, set(members)):
            yield _bundle(with_gap, who, [members[number] for number in numbers])


def _named_sets(words: "Words", side: Side, numbers: set[int]) -> Iterator[tuple[str, Sequence[int]]]:
    """A few names for these jobs or agents, each with those that it covers. A handful may be left to their own names.

    Any large set holds many small groups by chance, and to name those would mislead.
    """
    noun = words.job_noun if side == "job" else words.agent_noun
    picks = words.picks(side).among(numbers)
    covered = {number for pick in picks for number in pick.numbers}
    are_few = len(picks) <= _MAX_PICKS and len(numbers - covered) <= max(len(covered), _MAX_SINGLE)
    if not are_few and (of_one_column := words.picks(side).in_one_column(numbers)):
        values = listed((isolated(pick.value) for pick in of_one_column), _MAX_PICKS, "or", "others")
        heading = isolated(of_one_column[0].heading)
        yield f"the {count(len(numbers), noun)} whose {heading} is {values}", sorted(numbers)
        return
    if are_few:
        yield from ((pick.phrase(noun), pick.numbers) for pick in picks)
    left = sorted(numbers - covered if are_few else numbers)
    if len(left) > _MAX_SINGLE:
        yield words.listed(map(words.job if side == "job" else words.agent, left)), left


def _entries_kept(terms: Sequence[Term], instance: Instance) -> Iterator[Phrase]:
    """A question about capacity alone holds every other limit, of which one entry of a recipe makes dozens."""
    kept = {
        term.numbers[0] - 1: term for term in terms if isinstance(term, Budget) and term.numbers and term.text == "0"
    }
    if len(kept) <= _MAX_SINGLE:
        return
    for name, numbers in instance.limit_groups.items():
        if all(number in kept for number in numbers):
            yield Phrase(f"“{isolated(name)}” holds", tuple(kept[number] for number in numbers))


def _room_on_many(terms: Sequence[Term], words: "Words") -> Phrase | None:
    """ "Nobody above 90%" makes a term for each agent in each period."""
    instance = words.instance
    rooms = [term for term in terms if isinstance(term, Slack)]
    if len(rooms) <= (_MAX_PICKS if instance.periods else _MAX_SINGLE):
        return None
    if not all(term.numbers and instance.is_capacity(term.numbers[0] - 1) for term in rooms):
        return None
    limits = [instance.limits[term.numbers[0] - 1] for term in rooms]
    agents = sorted({limit.agents[0] + 1 for limit in limits})
    periods = {limit.period for limit in limits}
    is_a_whole_grid = len(rooms) == len(agents) * len(periods) and (None not in periods or len(periods) == 1)
    capacities = [instance.exact_amount(limit.amount) for limit in limits]
    amount = _one_amount_or_share([term.decimal for term in rooms], capacities, words)
    if not is_a_whole_grid or not amount:
        return None

    if len(agents) == len(instance.agents):
        who = f"every {words.agent_noun}"
    else:
        who = words.agent(agents) if len(agents) == 1 else f"each of {words.some_agents(agents)}"
    names = [isolated(name) for period, name in enumerate(instance.period_names) if period in periods]
    when = f" in {listed(names)}" if 0 < len(names) < len(instance.period_names) else " in every period"
    return Phrase(f"at least {amount} spare on {who}{when if instance.periods else ''}", tuple(rooms))


def _one_amount_or_share(amounts: list[Decimal], capacities: list[Decimal], words: "Words") -> str:
    """Empty if the amounts are neither the same, nor the same share of their capacities."""
    if len(set(amounts)) == 1:
        return words.amount(amounts[0])
    pairs = list(zip(amounts, capacities, strict=True))
    shares = {100 * amount / capacity for amount, capacity in pairs if capacity}
    if len(shares) != 1 or any(amount and not capacity for amount, capacity in pairs):
        return ""
    return f"{figure(shares.pop())}%"


def _bundle(with_gap: str, who: str, terms: list[Term]) -> Phrase:
    if isinstance(terms[0], Drop | Close):
        return Phrase(with_gap.replace(f"{_GAP} is ", f"{who} are "), tuple(terms))
    if isinstance(terms[0], Forbid):
        return Phrase(with_gap.replace(f"{_GAP} not ", f"none of {who} "), tuple(terms))
    return Phrase(with_gap.replace(_GAP, f"each of {who}"), tuple(terms))


def _subject_of(term: Term, instance: Instance) -> _Subject | None:
    """The one job or agent that it is about, if a pick can expand to such a term."""
    if isinstance(term, Drop):
        return _Subject("job", int(term.text))
    if isinstance(term, Close):
        return _Subject("agent", term.agent)
    if isinstance(term, Capacity) and instance.is_capacity(term.limit - 1):
        return _Subject("agent", instance.limits[term.limit - 1].agents[0] + 1)
    if isinstance(term, TableChange | Forbid | EachNoWorseThan) and Counted.JOB in term.key_form:
        return _Subject("job", term.numbers[0])
    if Counted.AGENT in term.key_form and Counted.JOB not in term.key_form:
        return _Subject("agent", term.numbers[0])
    return None


class _WordsWithGap:
    """Words in which one job or agent has no name."""

    def __init__(self, words: "Words", subject: _Subject) -> None:
        self._words = words
        self._subject = subject
        self.limits = _LimitsWithGap(words, subject)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._words, name)

    def job(self, number: int | str) -> str:
        return _GAP if self._subject == ("job", int(number)) else self._words.job(number)

    def agent(self, agents: int | str | Sequence[int] | None) -> str:
        return _GAP if self._subject == ("agent", agents) else self._words.agent(agents)


class _LimitsWithGap:
    def __init__(self, words: "Words", subject: _Subject) -> None:
        self._words = words
        self._subject = subject

    def __getattr__(self, name: str) -> Any:
        return getattr(self._words.limits, name)

    def who(self, number: int) -> str:
        limits = self._words.limits
        instance = self._words.instance
        agent = instance.limits[number - 1].agents[0] + 1
        if instance.is_capacity(number - 1) and self._subject == ("agent", agent):
            return _GAP + limits.when(number)
        return limits.who(number)
