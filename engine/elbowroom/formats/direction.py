"""Whether high numbers are best, or low ones. It is sure only where the file says so in plain words."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.vocabulary import rank_in, role_of, sense_of, words_of
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Sense

_VERBS = {"max": "maximising", "min": "minimising"}
_MEANINGS = {"max": "the highest is best", "min": "the lowest is best"}

_LEGEND = re.compile(r"(?i)\b(\d{1,3}) ?(?:=|is\b|being\b) ?(?:the |very |your )?([^\W\d]+)")
_GOOD_ENDS = {"best", "first", "top", "most", "favourite", "favorite", "excellent", "ideal", "love", "beste", "bester"}
_BAD_ENDS = {"worst", "least", "last", "poor", "bad", "hate", "schlecht"}
_IN_SO_MANY_WORDS: dict[Sense, re.Pattern[str]] = {
    "min": re.compile(r"(?i)\b(low(er|est)?|less|small(er|est)?) (is |are |= ?)?(better|best)|\bminimi[sz]e"),
    "max": re.compile(r"(?i)\b(high(er|est)?|more|large(r|st)?) (is |are |= ?)?(better|best)|\bmaximi[sz]e"),
}

# A score says that more is better only if it is not a score of something else, such as risk.
_NEUTRAL = {"score", "scores", "rating", "ratings", "point", "points", "bewertung"}
# People give such a name to a file of preferences, whichever end of its scale is the best.
_NAME_ANY_PREFERENCES = _NEUTRAL | {"rank", "ranks", "ranking", "rankings", "rang"}
_GOOD_TO_HAVE = {"match", "matching", "fit", "skill", "quality", "interest", "compatibility", "performance", "overall"}
_REVERSING = {"lost", "missed", "foregone", "forgone", "avoided", "saved", "reduced", "negative", "inverse", "reverse"}
_MAY_FOLLOW = frozenset(
    """per by for of in on to from with and at if when each matrix table grid sheet data list overview estimate
    estimates plan time total eur usd gbp chf km miles pro je nach par por de di jan feb mar apr may jun jul aug sep
    oct nov dec january february march april june july august september october november
    december""".split()  # noqa: SIM905
)
_OF_A_WAGE = {"rate", "rates", "wage", "wages", "pay", "tariff", "tarif", "stundensatz", "eur", "usd", "gbp", "chf"}
_OF_A_WAGE |= {"per", "hourly", "hour", "hr", "h", "daily", "day", "unit"}

# The answers of forms, from the worst to the best.
_ANSWERS = (
    "no|never|cannot|cant|can not|impossible|unavailable|not available|unwilling|nein|non",
    "rather not|prefer not|dislike|ungern",
    "if needed|if need be|if necessary|maybe|neutral|perhaps|vielleicht",
    "ok|okay|fine|possible|willing|acceptable",
    "yes|available|can|good|like|ja|oui",
    "preferred|prefer|keen|eager|ideal|love|favourite|favorite|best|gern|gerne",
)
_LIKING = {answer: level for level, answers in enumerate(_ANSWERS) for answer in answers.split("|")}


@dataclass(frozen=True)
class Direction:
    sense: Sense
    evidence: str  # A sentence. Empty where it goes without saying.
    is_stated: bool

    def settled(self, report: ImportReport) -> Sense:
        if not self.is_stated:
            choices = {self.sense: _MEANINGS[self.sense]} | _MEANINGS
            report.doubt(Topic.GOAL, f"{self.evidence} Is the highest number best, or the lowest?", "sense", choices)
        elif self.evidence:
            report.warnings.append(self.evidence)
        return self.sense


def unstated(sense: Sense = "max") -> Direction:
    return Direction(sense, f"The file does not say whether to maximise or minimise: {_VERBS[sense]}.", False)


def of_headings(headings: Sequence[str]) -> Direction | None:
    """The nearest heading comes first, but a legend such as "1 = best" goes before any other word."""
    spelled_out = [(heading, sense) for heading in headings if (sense := _spelled_out(heading))]
    found = spelled_out or [(heading, sense) for heading in headings if (sense := sense_of(heading))]
    if not found:
        return None
    heading, sense = found[0]
    evidence = f"The sense comes from the heading {quoted(heading)}: {_VERBS[sense]}."
    if against := next((other for other, its_sense in found if its_sense != sense), None):
        return Direction(sense, f"{evidence} But the file also says {quoted(against)}.", False)
    if spelled_out:
        return Direction(sense, evidence, True)
    has_unknown_legend = any(map(_LEGEND.search, headings))
    is_plain = any(_is_plain(heading) for heading, _ in found)
    return Direction(sense, evidence, is_plain and not has_unknown_legend)


def of_a_files_name(name: str) -> Direction | None:
    """Only for a name such as "costs" or "Profit May 2026". Any further word may be about anything."""
    words = words_of(name)
    sense = sense_of(name)
    if not _NAME_ANY_PREFERENCES.isdisjoint(words):
        return None
    if sense is None or not all(sense_of(word) or word.isdecimal() or word in _MAY_FOLLOW for word in words):
        return None
    evidence = f"The sense comes from the file's name, {quoted(name)}: {_VERBS[sense]}."
    return Direction(sense, evidence, True) if _is_plain(name) else None


def of_a_rate(heading: str) -> Direction:
    """An hourly rate or a wage is paid. A billing rate is earned, and a success rate is no money at all."""
    sense = sense_of(heading) or "min"
    if sense_of(heading) or set(words_of(heading)) <= _OF_A_WAGE:
        return Direction(sense, "", True)
    return Direction(sense, f"{quoted(heading)} was read as a cost: minimising.", False)


def is_spelled_out(headings: Iterable[str]) -> bool:
    return any(map(_spelled_out, headings))


def _spelled_out(heading: str) -> Sense | None:
    senses = {sense for sense, pattern in _IN_SO_MANY_WORDS.items() if pattern.search(heading)}
    legend = {word.casefold(): int(number) for number, word in _LEGEND.findall(heading)}
    good = [number for word, number in legend.items() if word in _GOOD_ENDS]
    bad = [number for word, number in legend.items() if word in _BAD_ENDS]
    if good and bad:
        senses.add("max" if good[0] > bad[0] else "min")
    elif good:
        senses.add("max" if good[0] > 1 else "min")
    elif bad:
        senses.add("min" if bad[0] > 1 else "max")
    return senses.pop() if len(senses) == 1 else None


def _is_plain(heading: str) -> bool:
    """ "Cost per job" names the numbers. "Cost centre", "Lost profit" and "Risk score" name something else."""
    words = words_of(heading)
    if not _REVERSING.isdisjoint(words_of(heading, brackets=True)):
        return False
    telling = [index for index, word in enumerate(words) if sense_of(word)]
    if not telling:
        return False
    first = telling[0]
    last = telling[-1]
    if first > 0 and words[first] in _NEUTRAL and not _may_be_scored(words[first - 1]):
        return False
    following = words[last + 1] if last + 1 < len(words) else ""
    if following == "of" and words[last] in _NEUTRAL:
        return False
    return not following.isalpha() or following in _MAY_FOLLOW


def _may_be_scored(word: str) -> bool:
    return word in _GOOD_TO_HAVE or role_of(word) in ("job", "agent")


def of_words(worth: Mapping[str, Decimal]) -> Direction:
    """From what the user says that the cells' words are worth: "Preferred" is better than "Cannot"."""
    if len(set(worth.values())) < 2:
        return Direction("max", "", True)
    known = {word: level for word in worth if (level := _liking(word)) is not None}
    senses: set[Sense] = set()
    for one, other in combinations(known, 2):
        agreement = (known[one] - known[other]) * (worth[one] - worth[other])
        if agreement:
            senses.add("max" if agreement > 0 else "min")
    if len(senses) != 1:
        return unstated()
    sense = senses.pop()
    best = max(known, key=known.__getitem__)
    worst = min(known, key=known.__getitem__)
    evidence = f"{quoted(best)} was taken to be better than {quoted(worst)}: {_VERBS[sense]}."
    return Direction(sense, evidence, len(known) == len(worth))


def _liking(word: str) -> int | None:
    if rank := rank_in(word):
        return 100 - rank
    return _LIKING.get(" ".join(words_of(word, brackets=True)))
