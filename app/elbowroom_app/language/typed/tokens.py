"""Text as words, numbers and marks, without case or accents. Names and questions are split alike."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

NUMBER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)(?:\.\d{1,9})?|\d{1,15}(?:\.\d{1,9}|,\d{1,2}(?!\d))?|(?<![\w.])\.\d{1,9})"
_TOKEN = re.compile(
    rf"(?:(?<![\w%])[-+](?=[$€£]?\.?\d))|{NUMBER}|[^\W\d_]+(?:'[^\W\d_]+)?|(?<=\d)'[sS]\b|[<>]=?|(?<= )-+(?= )|[^\w\s-]"
)
_SPELLINGS = str.maketrans({"’": "'", "‘": "'", "−": "-", "–": "-", "—": " - ", "≥": ">=", "≤": "<=", "→": " to "})
_IRREGULAR = {
    form: root
    for root, forms in {
        "be": "is are was were am been being",
        "have": "has had having",
        "do": "does did done doing",
        "go": "goes went gone going",
        "get": "got gotten",
        "take": "took taken",
        "give": "gave given",
        "lose": "lost",
        "make": "made",
        "keep": "kept",
        "hold": "held",
        "pay": "paid",
        "send": "sent",
        "buy": "bought",
        "rise": "rose risen",
        "fall": "fell",
        "grow": "grew grown",
        "shrink": "shrank shrunk",
        "break": "broke broken",
        "run": "ran",
        "come": "came",
        "free": "freed",
        "spend": "spent",
        "stick": "stuck",
        "choose": "chose chosen",
        "bring": "brought",
        "sell": "sold",
        "lend": "lent",
        "withdraw": "withdrew withdrawn",
        "overrun": "overran",
        "say": "said",
        "find": "found",
        "tell": "told",
        "think": "thought",
        "win": "won",
        "stand": "stood",
        "strike": "struck",
        "build": "built",
        "forget": "forgot forgotten",
        "draw": "drew drawn",
        "steal": "stole stolen",
        "freeze": "froze",
        "would": "will",
        "can": "could",
        "we": "i us me",
    }.items()
    for form in forms.split()
}


class Token(NamedTuple):
    text: str
    typed: str
    start: int  # In the text
    stop: int

    @property
    def is_number(self) -> bool:
        return self.text[-1].isdecimal()

    @property
    def is_mark(self) -> bool:
        return not self.text[-1].isalnum()


def tokens(text: str) -> list[Token]:
    plain, origins = _without_accents(text)
    found = []
    for match in _TOKEN.finditer(plain):
        typed = match[0]
        start = origins[match.start()]
        stop = origins[match.end() - 1] + 1
        word, _, ending = typed.casefold().partition("'")
        if ending == "s" and not word:
            found.append(Token("'s", ending, start, stop))
        elif ending in ("s", "d", "ll", "re", "ve", "m"):
            split = stop - len(ending) - 1
            found += [Token(word, typed.partition("'")[0], start, split), Token(f"'{ending}", ending, split, stop)]
        elif word:
            found.append(Token(word + ending, typed, start, stop))
    return found


def _without_accents(text: str) -> tuple[str, Sequence[int]]:
    """The bare text, and for each of its characters the place in the given text that it comes from."""
    text = text.replace("->", "→ ")
    if text.isascii():
        return text, range(len(text))
    letters = []
    origins = []
    for place, character in enumerate(text):
        for letter in unicodedata.normalize("NFKD", character.translate(_SPELLINGS)):
            if not unicodedata.combining(letter):
                letters.append(letter)
                origins.append(place)
    return "".join(letters), origins


def words_of(name: str) -> tuple[str, ...]:
    if name.isascii() and all(word.isalpha() or (word.isdecimal() and len(word) < 16) for word in name.split()):
        return tuple(name.lower().split())  # The same, many times faster.
    return tuple(token.text for token in tokens(name) if not token.is_mark and token.text != "'s")


def forms_of(word: str) -> set[str]:
    """With every regular ending, whether or not English has the result."""
    irregular = [form for form, root in _IRREGULAR.items() if root == word]
    if len(word) < 3:
        return {word, *irregular}
    is_short = re.fullmatch(r"[^aeiou][aeiou][^aeiouwxy]", word)  # "Noted" is no form of "not".
    roots = [word + word[-1]] if is_short else [word, word.removesuffix("e"), word + word[-1]]
    if word.endswith("y"):
        roots.append(word[:-1] + "i")
    return {word, f"{word}s", *irregular, *(root + ending for root in roots for ending in ("es", "ed", "ing"))}


def singular(word: str) -> str:
    return word[:-3] + "y" if word.endswith("ies") else word.removesuffix("s")


def stem(word: str) -> str:
    """One spelling for "close", "closes", "closed" and "closing". It need not be a word."""
    word = _IRREGULAR.get(word, word)
    if len(word) > 4 and word.endswith(("ies", "ied")):
        return word[:-3] + "y"
    if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us", "is")):
        word = word[:-1]
    for ending in ("ing", "ed"):
        if len(word) > len(ending) + 1 and word.endswith(ending) and not word.endswith("eed"):
            word = word.removesuffix(ending)
            if len(word) < 3:  # "Using" and "used" give "use".
                word += "e"
    if len(word) > 3 and (word[-1] == "e" or (word[-1] == word[-2] and word[-1] != "s")):
        word = word[:-1]
    return word[:-1] if len(word) > 3 and word[-1] == word[-2] != "s" else word
