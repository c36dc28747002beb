"""Finds what a question picks by a column's value: "Client D", "the Glasgow base", "the juniors".

Any table may have columns full of everyday words, numbers and other rows' names. So a value counts by itself only where
it can be little else. Otherwise it needs its heading or a noun beside it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import listed, plural
from elbowroom_app.language.typed.column_index import MAX_VALUE_WORDS, IndexedColumn, Words, columns_of
from elbowroom_app.language.typed.dates import CALENDAR, short_form
from elbowroom_app.language.typed.grammar.lexicon import LEXICON
from elbowroom_app.language.typed.names import index_of, is_distinctive
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AGENTS,
    HEADING,
    JOB,
    JOBS,
    MEASURE,
    SIZE_UNIT,
    VALUE_UNIT,
    Found,
    Piece,
)
from elbowroom_app.language.typed.spelling import SPELLED_OUT
from elbowroom_app.language.typed.tokens import Token, singular, stem

ONLY_SOME = "It is not clear which of them is meant."
_TAGS = {"job": JOB, "agent": AGENT}
_SIDES_OF_NOUNS = {JOBS: "job", AGENTS: "agent"}
_UNITS = (SIZE_UNIT, VALUE_UNIT, MEASURE)
_AFTER_A_HEADING = ("in", "at", "is", "=", ":")
_AFTER_A_NOUN = ("in", "at", "for", "from", "of", "on", "with")
_JOINTS = ("and", "or", ",", "&")
_AFTER_AN_AMOUNT = ("%", "percent", "more", "less", "fewer", "extra")
_ONE_OF_MANY = ("a", "an", "another", "some", "non", "other")
_ANY_OF_MANY = ("each", "every", "any", "no", "per", "one", "1", "which", "what")
_SPLITS_BY = ("per", "each", "every", "same", "different", "which", "by", "one", "a", "any", "whose", "no", "all")
_COMPARISONS = ("above", "below", "over", "under", "of", "less", "more", "higher", "lower", "<", ">", "<=", ">=")
_SHORTEST_ID = 5
_EMPTY_TALK = LEXICON.forms - CALENDAR - {"north", "south"}

# Words of a heading that say what its column holds.
_ASIDES = "comment note remark description wish choice preference prefer current previous"
_DEMANDS = "min minimum max maximum need require only want"
_AMOUNTS = (
    "capacity size value cost profit margin score rate price demand load max maximum min minimum most limit total "
    "need time duration volume weight available hour place budget revenue rank"
)
_RATE = re.compile(r"\b((bill|day|daily|hourly|pay|charge|cost) rate|(cost|rate|pay)( per| an?)? (h\b|hr|hour|day))")


@dataclass(frozen=True)
class _Value:
    column: IndexedColumn
    numbers: tuple[int, ...]
    end: int  # The place after its last token
    has_heading: bool = False
    is_plural: bool = False


class ColumnValues:
    def __init__(self, instance: Instance, tokens: Sequence[Token], nouns: dict[str, str]) -> None:
        self._instance = instance
        self._tokens = tokens
        self._words = [token.text for token in tokens]
        self._nouns = nouns
        self._columns = columns_of(instance)

    def at(self, place: int, rivals: Found | None) -> Found | None:
        """`rivals` are the jobs or agents whose own name starts here."""
        if self._tokens[place].is_mark:
            return None
        values = [value for column in self._columns if (value := self._value(column, place))]
        end = max((value.end for value in values), default=0)
        if not values or (rivals and rivals.length > end - place):
            return None
        values = [value for value in values if value.end == end]
        side, noun_after = self._side_by_noun(place, end)
        of_that_side = [value for value in values if value.column.side == side]
        values = of_that_side or [value for value in values if self._stands_alone(value, place)]
        is_counted = self._word(place - 1) in ("a", "one", "1")
        values = _likeliest(values, is_a_noun=is_counted or any(value.is_plural for value in values))
        choices = {(_TAGS[value.column.side], value.numbers): value for value in values}
        named = rivals.choices if rivals and rivals.length == end - place else []
        if not choices or {(piece.tag, piece.numbers) for piece in named} >= choices.keys():
            return None
        if of_that_side and not any(value.column.holds_names for value in values):
            named = []

        pieces = [Piece(tag, numbers, is_picked=True) for tag, numbers in choices] + named
        noun = noun_after if of_that_side else ""
        if len(pieces) > 1:
            remark = self._ambiguity(place, end, list(choices.values()), bool(named))
            pieces = [replace(piece, remark=remark) for piece in pieces]
        if len(pieces[0].numbers) > 1 and self._means_only_some(place, noun):
            pieces = [replace(piece, is_guessed=True, remark=ONLY_SOME) for piece in pieces]
        stop = end + 1 if noun else end
        return Found(stop - place, pieces)

    def heading_at(self, place: int) -> Found | None:
        """A column that is spoken of in a way that is not understood, such as "per client" or "Client Z"."""
        for column in self._columns:
            end = self._after_heading(column, place)
            if end and not self._is_everyday_heading(column) and self._is_spoken_of(column, place, end):
                remark = f"A question can only pick by a value that “{isolated(column.heading)}” has."
                return Found(end - place, [Piece(HEADING, is_guessed=True, remark=remark)])
        return None

    def identified_by(self, digits: str, tag: str) -> list[int]:
        """Those that have this long number in a column, as a student has an id."""
        if len(digits) < _SHORTEST_ID:
            return []
        columns = [column for column in self._columns if _TAGS[column.side] == tag]
        return [number for column in columns for number in column.holders.get((digits,), ())]

    # Values

    def _value(self, column: IndexedColumn, place: int) -> _Value | None:
        start = self._after_heading(column, place)
        if start and (value := self._after_its_heading(column, place, start)):
            return value
        if not column.may_have(self._words[place]) or (value := self._plain(column, place)) is None:
            return None
        end = self._after_heading(column, value.end)
        return replace(value, end=end, has_heading=True) if end and not self._is_own_noun(column) else value

    def _after_its_heading(self, column: IndexedColumn, place: int, start: int) -> _Value | None:
        """ "team West", "based in Leeds", "clients A and B", "year 7"."""
        if self._is_own_noun(column):
            return None
        if self._word(start) in _AFTER_A_HEADING:
            start += 1
        is_plural = self._words[place].endswith("s")
        value = self._short(column, start)
        while value and self._word(value.end) in _JOINTS:
            start = value.end + 1
            if self._word(start) == "and":  # As in "A, B, and C"
                start += 1
            is_an_article = self._word(start) == "a" and self._tokens[start].typed == "a" and not is_plural
            following = None if is_an_article or self._word(value.end) == "or" else self._short(column, start)
            if following is None or self._starts_a_name(start):
                break
            value = replace(following, numbers=tuple(sorted({*value.numbers, *following.numbers})))
        if value is None:
            return None
        # "Years" may be another column's heading, or the plural of this one. "Year" can only be this one.
        is_as_typed = self._words[place] == column.heading_words[0] or is_plural
        has_a_twin = any(each.heading_words[0] == self._words[place] for each in self._columns)
        return replace(value, has_heading=True) if is_as_typed or not has_a_twin else None

    def _short(self, column: IndexedColumn, start: int) -> _Value | None:
        """A value that may have lost the heading at its head, as "D" has."""
        if start >= len(self._tokens):
            return None
        if self._tokens[start].is_number and (self._is_an_amount(start) or self._holds_amounts(column)):
            return None
        value = self._plain(column, start, column.heading_words) or self._plain(column, start)
        if value and self._word(value.end) == "s":  # "the year 7s"
            return replace(value, end=value.end + 1)
        return value

    def _plain(self, column: IndexedColumn, start: int, head: Words = ()) -> _Value | None:
        places = [at for at in range(start, len(self._tokens)) if not self._tokens[at].is_mark][:MAX_VALUE_WORDS]
        if places[:1] != [start]:
            return None
        for length in range(len(places), 0, -1):
            *first, last = (self._words[at] for at in places[:length])
            for word in dict.fromkeys([last, singular(last), short_form(last)]):
                if numbers := column.holders.get((*head, *first, word)):
                    return _Value(column, numbers, places[length - 1] + 1, is_plural=word == singular(last) != last)
        return None

    def _stands_alone(self, value: _Value, place: int) -> bool:
        if value.has_heading:
            return True
        if value.column.holds_names or _is_headed(value.column, _ASIDES):
            return False
        words = self._words[place : value.end]
        if len(words) == 1 and (stem(words[0]) in self._nouns or words[0] in SPELLED_OUT):
            return False
        if any(map(is_distinctive, words)) or (words[0] in CALENDAR and not self._instance.periods):
            return True
        if words[0] in ("north", "south"):  # They are everyday words only in "north of 50k".
            return self._word(value.end) != "of"
        is_capitalised = self._tokens[place].typed.istitle() and place > 0 and self._words[place - 1] not in ".?!:-"
        return is_capitalised and len(words[0]) > 2

    def _side_by_noun(self, place: int, end: int) -> tuple[str, str]:
        """The side in "Glasgow roles" or "roles in Glasgow", and the noun if it comes after."""
        words = self._words[place:end]
        is_empty_talk = len(words) == 1 and words[0] in _EMPTY_TALK
        if (is_empty_talk and not self._tokens[place].typed.istitle()) or self._tokens[place].is_number:
            return "", ""
        if (side := self._side_of(self._word(end))) and not self._starts_a_name(end):
            return side, self._word(end)
        if self._word(place - 1) in _AFTER_A_NOUN and self._word(place - 2).endswith(("s", "staff", "people")):
            side = self._side_of(self._word(place - 2))
            names_one = any(column.holds_names for column in self._columns if column.may_have(words[0]))
            return ("" if names_one else side), ""
        return "", ""

    def _means_only_some(self, place: int, noun: str) -> bool:
        before = [word for word in self._words[max(0, place - 3) : place] if word not in ("the", "our")]
        if before[-2:] in (["one", "of"], ["some", "of"]) or any(word in _ONE_OF_MANY for word in before[-1:]):
            return True
        is_singular = noun in (self._instance.nouns.job, self._instance.nouns.agent) and plural(noun) != noun
        return is_singular and not any(word in _ANY_OF_MANY for word in before)

    def _ambiguity(self, place: int, end: int, values: list[_Value], is_a_name: bool) -> str:
        typed = " ".join(token.typed for token in self._tokens[place:end])
        nouns = self._instance.nouns
        meanings = [f"a {getattr(nouns, each.column.side)}’s {isolated(each.column.heading)}" for each in values]
        if is_a_name:
            meanings.append("a name")
        return f"“{typed}” could be {listed(meanings, joiner='or')}."

    # Headings

    def _after_heading(self, column: IndexedColumn, place: int) -> int:
        """The place after its heading, or 0 if that does not start here."""
        if place >= len(self._tokens) or stem(self._words[place]) != column.heading_stems[0]:
            return 0
        places = [at for at in range(place, len(self._tokens)) if not self._tokens[at].is_mark]
        places = places[: len(column.heading_stems)]
        is_whole = tuple(stem(self._words[at]) for at in places) == column.heading_stems
        return places[-1] + 1 if is_whole else 0

    def _is_own_noun(self, column: IndexedColumn) -> bool:
        """In "crew 2", the 2 is a crew, whatever the jobs have under "Crew"."""
        instance = self._instance
        heading = " ".join(column.heading_stems)
        own = {
            instance.nouns.job,
            instance.nouns.agent,
            *index_of(instance.jobs).nouns,
            *index_of(instance.agents).nouns,
        }
        if heading in map(stem, own):
            return True
        side = self._side_of(column.heading_words[0]) if len(column.heading_words) == 1 else ""
        return bool(side) and side != column.side and getattr(instance.nouns, side) == side

    def _holds_amounts(self, column: IndexedColumn) -> bool:
        """In "capacity 76", the 76 is an amount, whoever has that capacity now."""
        has_a_unit = any(self._nouns.get(root, "") in _UNITS for root in column.heading_stems)
        is_of_amounts = has_a_unit or _is_headed(column, _AMOUNTS)
        return is_of_amounts and not column.has_text

    def _is_everyday_heading(self, column: IndexedColumn) -> bool:
        if holds_rates(column):
            return False
        return self._is_own_noun(column) or self._holds_amounts(column) or (column.has_text and column.holds_names)

    def _is_spoken_of(self, column: IndexedColumn, place: int, end: int) -> bool:
        if holds_rates(column):
            return True
        if _is_headed(column, _ASIDES):
            return False
        typed = self._words[end - 1]
        if typed.endswith("s") and typed not in LEXICON.forms and stem(typed) not in self._nouns:  # "supervisors"
            return True
        following = self._word(end)
        if not column.has_text and following in _COMPARISONS:
            return True
        if column.has_text and self._word(place - 1) in ("this", "next"):  # "next term"
            return True
        is_like_a_value = (
            following.isdecimal() or is_distinctive(following) or (len(following) == 1 and following > "a")
        )
        is_like_a_value = is_like_a_value and following.isalnum() and not self._starts_a_name(end)
        return self._word(place - 1) in _SPLITS_BY or (is_like_a_value and not self._is_an_amount(end))

    # Words

    def _word(self, place: int) -> str:
        return self._words[place] if 0 <= place < len(self._words) else ""

    def _side_of(self, noun: str) -> str:
        if side := _SIDES_OF_NOUNS.get(self._nouns.get(stem(noun), "")):
            return side
        return {"staff": "agent", "people": "agent", "work": "job"}.get(noun, "")

    def _is_an_amount(self, place: int) -> bool:
        following = self._word(place + 1)
        return following in _AFTER_AN_AMOUNT or self._nouns.get(stem(following), "") in _UNITS

    def _starts_a_name(self, place: int) -> bool:
        words = self._words[place:]
        return any(index_of(names).whole(words) for names in (self._instance.jobs, self._instance.agents))


def holds_rates(column: IndexedColumn) -> bool:
    """A value may be worked out from a rate, and is not it."""
    return bool(_RATE.search(" ".join(column.heading_words)))


def may_hold_figures(column: IndexedColumn) -> bool:
    """Capacities, sizes or values, which a what-if can change."""
    return _is_headed(column, _AMOUNTS)


def _is_headed(column: IndexedColumn, words: str) -> bool:
    return any(stem(word) in column.heading_stems for word in words.split())


def _likeliest(values: list[_Value], is_a_noun: bool) -> list[_Value]:
    """ "The juniors" are those who are junior, and not the jobs that ask for one."""
    values = [value for value in values if value.has_heading] or values
    said_of_themselves = [value for value in values if not (is_a_noun and _is_headed(value.column, _DEMANDS))]
    return said_of_themselves or values
