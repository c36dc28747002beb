"""Which name a label means, and which names may be one name.

A slip differs only in letter case, spacing or stray punctuation, and is certain. A misspelling differs in one letter or
in accents, and is not. Names that differ in a number, a numeral or a lone letter are always two names.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from rapidfuzz.distance import OSA

_STRAY = " .,;:!?'\"‘’“”。"
_SPACING = re.compile(r"(?<!\d)[ ._'’–-]+(?=\w)|[ ._'’–-]+(?=[^\W\d])| (?=\W)")
_NUMBERING = re.compile(r"\d+|\b(?:[ivx]{1,5}|[^\W\d]{1,2})\b|[+#*]")
_BETWEEN_PARTS = re.compile(r" [-–—|/] |[:.)\]] | [(\[]")
_LENGTHS_OF_MISSPELLINGS = range(3, 81)
_LONGEST_LABEL = 1000
_MOST_PARTS = 6
_MOST_COMPARED = 30
_MOST_WORDS = 12
_SHORTEST_STEM = 4


@dataclass(frozen=True)
class Meant:
    name: str
    is_certain: bool


def slip_key(name: str) -> str:
    """The same for "Cooking", "cooking." and "Cook ing", but not for "1.2" and "12", or for "C" and "C++"."""
    text = unicodedata.normalize("NFKC", name[:_LONGEST_LABEL]).casefold()
    text = " ".join(text.split()).strip(_STRAY)
    return _SPACING.sub("", text) or name


def name_key(name: str) -> str:
    """The same for a person's name with a slip, and for "Lee, Ann" and "Ann Lee"."""
    last, comma, first = name.partition(", ")
    return slip_key(f"{first} {last}" if comma else name)


class KnownNames:
    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names = dict.fromkeys(names)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            self._by_key[slip_key(name)].append(name)

    def meant_by(self, label: str) -> Meant | None:
        """None if it is no known name, or might be either of two."""
        if name := self._but_for_a_slip(label):
            return Meant(name, is_certain=True)
        if slip_key(label) in self._by_key:
            return None
        return self._by_a_part(label) or self._as_a_part(label) or self._but_for_a_letter(label)

    def misspelt_as(self, label: str) -> list[str]:
        """The other names that are one letter away."""
        letters = _letters(label)
        near = (name for key in _neighbourhood(label) for name in self._by_neighbourhood.get(key, ()))
        return [name for name in dict.fromkeys(near) if name != label and OSA.distance(letters, _letters(name)) <= 1]

    def _but_for_a_slip(self, label: str) -> str | None:
        if label in self._names:
            return label
        return _only(self._by_key.get(slip_key(label), []))

    def _by_a_part(self, label: str) -> Meant | None:
        """ "P18 - Title" means P18. "Art - Advanced" may be another thing than Art, so only a code is certain."""
        parts = _parts(label)
        found = [name for name in map(self._but_for_a_slip, parts) if name]
        if not found:
            return None
        if slip_key(found[0]) == slip_key(parts[0]):
            return Meant(found[0], is_certain=any(letter.isdigit() for letter in found[0]))
        follows_a_code = _is_a_code(parts[0]) and slip_key(found[0]) in map(slip_key, _titles(label))
        return Meant(found[0], is_certain=follows_a_code)

    def _as_a_part(self, label: str) -> Meant | None:
        """P18 means "P18 - Title"."""
        name = _only(self._by_first_part.get(slip_key(label), []))
        return Meant(name, is_certain=_is_a_code(label)) if name else None

    def _but_for_a_letter(self, label: str) -> Meant | None:
        name = _only(self.misspelt_as(label))
        return Meant(name, is_certain=False) if name else None

    @cached_property
    def _by_first_part(self) -> dict[str, list[str]]:
        index = defaultdict(list)
        for name in self._names:
            for part in _parts(name)[:1]:
                index[slip_key(part)].append(name)
        return index

    @cached_property
    def _by_neighbourhood(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            for key in _neighbourhood(name):
                if len(index[key]) < _MOST_COMPARED:
                    index[key].append(name)
        return index


def near_duplicates(names: Iterable[str]) -> list[dict[str, bool]]:
    """Groups of spellings, the commonest first, each with whether it is certain to be that one.

    Give each name as often as it is used.
    """
    counts = Counter(names)
    known = KnownNames(counts)
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in sorted(counts, key=lambda name: (-counts[name], name != name.strip(_STRAY), name.islower())):
        spellings[slip_key(name)].append(name)
    groups = []
    for key in list(spellings):
        if key not in spellings:
            continue  # An earlier group took it.
        first, *slips = spellings.pop(key)
        group = dict.fromkeys([first, *slips], True)
        for other in known.misspelt_as(first):
            group |= dict.fromkeys(spellings.pop(slip_key(other), []), False)
        if len(group) > 1:
            groups.append(group)
    return groups


def extended_names(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name that holds another, after that one: "Film" and "Film club", or "Photo" and "Photography"."""
    by_key = {slip_key(name): name for name in names}
    for key, name in by_key.items():
        for piece in dict.fromkeys(_pieces(name)):
            if piece != key and piece in by_key:
                yield by_key[piece], name


def is_short_for(short: str, full: str) -> bool:
    """ "Ann L.", "A. Lee" and "Ann" are all short for "Ann Lee"."""
    left = _words(full)
    words = sorted(_words(short), key=len, reverse=True)
    for word in words:
        meant = next((each for each in left if word in (each, each[0])), None)
        if meant is None:
            return False
        left.remove(meant)
    return any(len(word) > 1 for word in words)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name[:_LONGEST_LABEL].casefold())


def _pieces(name: str) -> Iterator[str]:
    """The keys of its runs of words, and of the starts and ends that leave out only letters of a longer word."""
    words = name[:_LONGEST_LABEL].split()[:_MOST_WORDS]
    for start, stop in combinations(range(len(words) + 1), 2):
        run = slip_key(" ".join(words[start:stop]).strip("()[]"))
        if sum(map(str.isalpha, run)) > 1:
            yield run
    if not words or len(name) not in _LENGTHS_OF_MISSPELLINGS:
        return
    key = slip_key(name)
    first = slip_key(words[0])
    last = slip_key(words[-1])
    if last.isalpha():
        yield from (key[:-cut] for cut in range(1, len(last) - _SHORTEST_STEM + 1))
    if first.isalpha():
        yield from (key[cut:] for cut in range(1, len(first) - _SHORTEST_STEM + 1))


def _only(names: list[str]) -> str | None:
    return names[0] if len(names) == 1 else None


def _is_a_code(text: str) -> bool:
    return " " not in text and any(letter.isdigit() for letter in text)


def _separators(label: str) -> list[re.Match[str]]:
    return list(_BETWEEN_PARTS.finditer(label[:_LONGEST_LABEL]))[:_MOST_PARTS]


def _parts(label: str) -> list[str]:
    """What stands before each separator, the shortest first, and then what follows the first."""
    return [*(label[: each.start()].lstrip("([") for each in _separators(label)), *_titles(label)]


def _titles(label: str) -> list[str]:
    """ "Bees (Dr Roe)" and "Bees" for "P18 - Bees (Dr Roe)"."""
    separators = _separators(label)
    if not separators:
        return []
    start = separators[0].end()
    rest = label[start:].rstrip(")]") if separators[0][0][-1] in "([" else label[start:]
    return [rest, *(label[start : each.start()] for each in reversed(separators[1:]))]


def _letters(name: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", slip_key(name)) if not unicodedata.combining(each))


def _neighbourhood(name: str) -> Iterator[str]:
    """Two names that are one letter apart share one of these keys, so no name is compared with all the others."""
    letters = _letters(name)
    if len(letters) not in _LENGTHS_OF_MISSPELLINGS or sum(map(str.isalpha, letters)) < _LENGTHS_OF_MISSPELLINGS.start:
        return
    numbering = " ".join(_NUMBERING.findall(name.casefold()))
    yield f"{numbering}|{letters}"
    if len(letters) > _LENGTHS_OF_MISSPELLINGS.start:
        for place in range(len(letters)):
            yield f"{numbering}|{letters[:place]}{letters[place + 1 :]}"
