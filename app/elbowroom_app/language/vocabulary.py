"""How the typed box recognises numbers, jobs and agents."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from elbowroom.model.errors import InputError, quoted

NUMBER = r"[$€£]?-?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d{1,15}(?:\.\d{1,9}|,\d{1,2})?|\.\d{1,9})k?"
JOB_WORDS = "job|task|order|project|item"
AGENT_WORDS = "agent|machine|resource|team|plant|crew"

_SPELLINGS = str.maketrans(
    {"’": "'", "‘": "'", "−": "-", "–": "-", "≥": ">=", "≤": "<=", "→": " to "} | dict.fromkeys('"“”?')
)
_NUMBER_WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
AMOUNT = f"(?:{NUMBER}|{'|'.join(_NUMBER_WORDS)}|an?)"


def normal(text: str) -> str:
    """Without case, accents, quotes or extra spaces."""
    letters = unicodedata.normalize("NFKD", text.translate(_SPELLINGS).casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(plain.replace(",", ", ").split()).replace(", ", ",").replace(" ,", ",")


def number(text: str) -> Decimal:
    if text in (*_NUMBER_WORDS, "a", "an"):
        return Decimal(_NUMBER_WORDS.index(text) if text in _NUMBER_WORDS else 1)
    digits = re.sub(r",(?=\d{3})", "", text.lstrip("$€£").removesuffix("k")).replace(",", ".")
    return Decimal(digits) * (1000 if text.endswith("k") else 1)


class Names:
    """The jobs or the agents of an instance, as one question may name them."""

    def __init__(self, names: Sequence[str], kind: str, words: str, question: str) -> None:
        self._names, self._kind, self._question = names, kind, question
        self._numbers: dict[str, list[int]] = {}
        text = normal(question)
        for position, name in enumerate(names, 1):
            # Only names that occur in the question, which keeps the pattern small.
            if (spelled := normal(name).rstrip(".!")) and spelled in text:
                self._numbers.setdefault(spelled, []).append(position)
        spellings = [rf"{re.escape(name)}\.?" for name in sorted(self._numbers, key=len, reverse=True)]
        self._prefix = rf"(?:{words}) ?(?:no\.? ?|number |#)?"
        named = "|".join([*spellings, r"\d{1,9}"])
        self.pattern = rf"(?:the )?(?:{self._prefix})?(?:{named})"
        # Where a bare number could as well be an amount.
        self.clear_pattern = rf"(?:the )?(?:{self._prefix}(?:{named})|{'|'.join([*spellings, '(?!)'])})"

    def resolve(self, text: str) -> int:
        """The instance's own names come before positions."""
        bare = re.sub(rf"^(?:the )?(?:{self._prefix})?", "", text)
        for spelling in (text, text.removeprefix("the "), bare):
            if found := self._numbers.get(spelling.rstrip(".")):
                exact = [position for position in found if self._names[position - 1] in self._question]
                if len(found) > 1 and len(exact) != 1:
                    raise InputError(f"{quoted(spelling)} could be more than one {self._kind}. Use its number.")
                return found[0] if len(found) == 1 else exact[0]
        if not bare.isdecimal() or not 1 <= int(bare) <= len(self._names):
            raise InputError(
                f"There is no {self._kind} {quoted(bare)}: they are numbered from 1 to {len(self._names):,}."
            )
        return int(bare)
