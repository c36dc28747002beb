"""Ranks in cells and in headings, and what the headings of a form's grid are about."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise, takewhile

from elbowroom.formats.sheets import Cell, text_of
from elbowroom.formats.vocabulary import lists_choices, rank_in, words_of

_LONGEST_HEADING = 1000
_MOST_WORDS_IN_A_RANK = 4
_ORDINALS = (
    "first erste erster erstes premier premiere primera primero primer primeira prima primo eerste forsta forste",
    "second zweite zweiter zweites deuxieme seconde segunda segundo seconda secondo tweede andra",
    "third dritte dritter drittes troisieme tercera tercero tercer terceira terza terzo derde tredje",
    "fourth vierte vierter viertes quatrieme cuarta cuarto quarta quarto vierde fjarde",
    "fifth funfte funfter funftes cinquieme quinta quinto vijfde femte",
    "sixth sechste sechster sixieme sexta sexto sesta zesde",
    "seventh siebte siebter septieme septima setima settima zevende",
    "eighth achte achter huitieme octava oitava ottava achtste",
    "ninth neunte neunter neuvieme novena negende",
    "tenth zehnte zehnter dixieme decima tiende",
)
_RANK_OF_ORDINAL = {word: rank for rank, words in enumerate(_ORDINALS, 1) for word in words.split()}
_RANK_OF_ORDINAL |= {"erstwahl": 1, "zweitwahl": 2, "drittwahl": 3, "viertwahl": 4, "viertwunsch": 4}
_WORDS_FOR_A_CHOICE = frozenset(
    """choice preference pref wish option pick priority prio rank wahl wunsch prioritat rang choix voeu priorite opcion
    eleccion preferencia prioridad opcao escolha scelta preferenza keuze voorkeur val valg wybor""".split()  # noqa: SIM905
)
_NUMBERED = re.compile(r"([1-9][0-9]?)(st|nd|rd|th|er|re|ere|e|eme|de|ste|a|o)?")
_BARE_RANK = re.compile(r"#?([1-9][0-9]?)\.?")
_RANK_AND_REMARK = re.compile(r"([1-9][0-9]?) ?[-–=:(] ?\D+")
_PERIODS = "term|semester|trimester|week|day|session|period|block|slot|round|halbjahr|woche|tag|semestre|trimestre"
_NUMBERED_PERIOD = re.compile(
    rf"\b(?:(?:{_PERIODS})[ _]?[0-9]{{1,2}}\b|(?:first|second|third|fourth|[0-9](?:st|nd|rd|th|\.)) (?:{_PERIODS})\b)",
    re.IGNORECASE,
)
_QUESTION_NUMBER = re.compile(r"^Q?[0-9]{1,3}[.):] ")
_STEM_AND_NUMBER = re.compile(r"(\D*[^\W\d_])[ _.#-]*([1-9][0-9]?)")


@dataclass
class ChoiceBlock:
    """Headings that rank for one purpose, such as one term."""

    name: str  # The words that set it apart from the other blocks. It may be empty.
    columns: list[int] = field(default_factory=list)  # Among the headings given
    ranks: list[int] = field(default_factory=list)


@lru_cache(4096)
def rank_of(cell: Cell) -> int | None:
    """1 for a cell that says nothing else: 1, "1st", "First choice", "1. Wahl", "1 (favourite)"."""
    text = text_of(cell)
    if number := _BARE_RANK.fullmatch(text) or _RANK_AND_REMARK.fullmatch(text):
        return int(number[1])
    words = words_of(text)
    if len(words) == 1:
        return _ordinal(words[0]) or rank_in(text)
    if len(words) > _MOST_WORDS_IN_A_RANK or _WORDS_FOR_A_CHOICE.isdisjoint(words):
        return None  # "2nd Violin" is a name.
    return rank_of_heading(text)


@lru_cache(4096)
def rank_of_heading(heading: str) -> int | None:
    """2 for "2nd choice", "Choices [2nd]", "3. What is your second choice?" and "Rank the clubs [2]"."""
    heading = heading[:_LONGEST_HEADING]
    without_periods = _NUMBERED_PERIOD.sub("", heading).strip()
    if without_periods != heading.strip():  # "Week 2 choice" is the first choice for that week.
        return rank_of_heading(without_periods) or (1 if lists_choices(without_periods) else None)
    question, subject = grid_heading(heading)
    if subject and rank_of(subject) and (lists_choices(question) or not _BARE_RANK.fullmatch(subject)):
        return rank_of(subject)
    heading = question if subject else heading
    words = words_of(heading, brackets=True)
    for first, second in pairwise(words):
        if second in _WORDS_FOR_A_CHOICE and _ordinal(first):
            return _ordinal(first)
    for first, second in pairwise(words):
        if first in _WORDS_FOR_A_CHOICE and _BARE_RANK.fullmatch(second):
            return int(second)
    if len(words) == 1:
        return rank_in(heading) or _ordinal(words[0])
    if len(words) == 2 and _WORDS_FOR_A_CHOICE.intersection(words):
        return next((int(word) for word in words if _BARE_RANK.fullmatch(word)), None) or rank_in(heading)
    return rank_in(heading)


def ranks_of_headings(headings: Sequence[str]) -> list[int]:
    """Of columns that hold choices. Bare numbers count if they are 1, 2, 3. All 0 unless each has a rank."""
    ranks = [rank_of_heading(heading) or _number_of(heading) or 0 for heading in headings]
    if all(ranks):
        return ranks
    ranks = [rank_of(heading) or 0 for heading in headings]
    return ranks if counts_from_one(list(map(str, ranks))) else [0] * len(headings)


def grid_heading(heading: str) -> tuple[str, str]:
    """The question and the subject of "Rank the clubs [Art]". The subject is empty for any other heading."""
    if not heading.endswith("]") or len(heading) > _LONGEST_HEADING:
        return heading, ""
    depth = 0
    for place in range(len(heading) - 1, -1, -1):
        depth += {"]": 1, "[": -1}.get(heading[place], 0)
        if depth == 0:
            return heading[:place].strip(), heading[place + 1 : -1].strip()
    return heading, ""


def subject_of(heading: str) -> str:
    """ "Art" for "Rank the clubs [Art]". Any other heading is its own subject."""
    return grid_heading(heading)[1] or heading


def subjects_of(headings: Sequence[str]) -> list[str]:
    """For the headings of one grid. Microsoft and others write "Rank the clubs.Art" or "Rank the clubs - Art"."""
    if all(grid_heading(heading)[1] for heading in headings):
        return [subject_of(heading) for heading in headings]
    places = zip(*(heading[:_LONGEST_HEADING] for heading in headings), strict=False)
    shared = "".join(letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, places))
    question = re.match(r"\S+ .+(?:[.?:]| - | >> )", shared)
    start = question.end() if question and len(headings) > 1 else 0
    return [heading[start:].strip() or heading for heading in headings]


def stem_and_number(heading: str) -> tuple[str, int] | None:
    """("Dawn", 2) for "Dawn_2"."""
    parts = _STEM_AND_NUMBER.fullmatch(heading[:_LONGEST_HEADING])
    return (parts[1], int(parts[2])) if parts else None


def choice_blocks(headings: Sequence[str]) -> list[ChoiceBlock]:
    """A new block starts where a rank comes again. Headings without a rank or a number are in no block.

    "Dawn_1" counts as ranked, so give only the headings of columns that may hold choices.
    """
    blocks: list[ChoiceBlock] = []
    by_words: dict[str, ChoiceBlock] = {}
    ranks = [rank_of_heading(heading) or _number_of(heading) for heading in headings]
    ranked = [rank for rank in ranks if rank]
    has_repeats = len(set(ranked)) < len(ranked)
    for column, (heading, rank) in enumerate(zip(headings, ranks, strict=True)):
        if rank is None:
            continue
        name = _words_beside_the_rank(heading, rank) if has_repeats else ""
        block = by_words.get(name.casefold())
        if block is None or rank in block.ranks:
            block = by_words[name.casefold()] = ChoiceBlock(name)
            blocks.append(block)
        block.columns.append(column)
        block.ranks.append(rank)
    return blocks


def words_that_differ(headings: Sequence[str]) -> list[frozenset[str]]:
    """For each heading of one block, the words beside its rank that not all of them have."""
    words = list(map(_further_words, headings))
    shared = set.intersection(*(set(_words_in(heading)) for heading in headings))
    return [frozenset(own - shared) for own in words]


def counts_from_one(numbers: Sequence[str]) -> bool:
    """Each of 1, 2, 3 comes once, in any order."""
    wanted = {str(rank) for rank in range(1, len(numbers) + 1)}
    return bool(numbers) and {number.lstrip("0") for number in numbers} == wanted


def _words_in(heading: str) -> list[str]:
    """ "Week 2" is one word, and "Choice2" is two."""
    heading = _QUESTION_NUMBER.sub("", heading[:_LONGEST_HEADING]).casefold()
    words = re.findall(r"[0-9]+[^\W_]*|[^\W\d_]+", _NUMBERED_PERIOD.sub(" ", heading))
    return [*_NUMBERED_PERIOD.findall(heading), *words]


def _further_words(heading: str) -> set[str]:
    rank = rank_of_heading(heading)
    if len(words_of(heading, brackets=True)) == 1:
        return set()
    return {word for word in _words_in(heading) if rank_of(word) != rank and not _is_a_word_for_a_choice(word)}


def _is_a_word_for_a_choice(word: str) -> bool:
    return not _WORDS_FOR_A_CHOICE.isdisjoint(words_of(word))


def _ordinal(word: str) -> int | None:
    numbered = _NUMBERED.fullmatch(word)
    if numbered and numbered[2]:
        return int(numbered[1])
    return _RANK_OF_ORDINAL.get(word)


def _number_of(heading: str) -> int | None:
    numbered = stem_and_number(heading)
    return numbered[1] if numbered else None


def _words_beside_the_rank(heading: str, rank: int) -> str:
    periods = _NUMBERED_PERIOD.findall(heading) if rank_of_heading(heading) else []
    heading = _NUMBERED_PERIOD.sub("", heading).strip() if periods else heading
    if numbered := stem_and_number(heading):
        heading = f"{numbered[0]} {numbered[1]}"
    words = re.findall(r"[^\W_]+", heading[:_LONGEST_HEADING])
    places = [place for place, word in enumerate(words) if rank_of(word) == rank]
    choices = [place for place, word in enumerate(words) if _is_a_word_for_a_choice(word)]
    # In "Term 1, choice 1" the rank is the number beside "choice".
    anchor = choices[0] + 0.1 if choices else len(words)
    nearest = min(places, key=lambda place: abs(place - anchor), default=None)
    rest = [word for place, word in enumerate(words) if place != nearest and place not in choices]
    return " ".join([*periods, *rest])
