"""Finds the things in a question: names, picks, times, amounts, units and the sheet's nouns."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import islice, product

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.amounts import MULTIPLES, NUMBER_WORDS, SHARES, number_of, share, with_units
from elbowroom_app.language.typed.column_values import ColumnValues
from elbowroom_app.language.typed.entries import Entries
from elbowroom_app.language.typed.known_words import CALENDAR, FILLERS, KNOWN
from elbowroom_app.language.typed.names import Match, index_of, is_distinctive, slips_of
from elbowroom_app.language.typed.narrowing import narrowed
from elbowroom_app.language.typed.number_lists import number_list
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AGENTS,
    AMOUNT,
    JOB,
    JOBS,
    LIMIT,
    MEASURE,
    OTHER_UNIT,
    PERCENT,
    RULE,
    SIZE_UNIT,
    VALUE_UNIT,
    Found,
    Piece,
)
from elbowroom_app.language.typed.times import Times
from elbowroom_app.language.typed.tokens import Token, stem, tokens, words_of
from elbowroom_app.language.typed.vocabulary import RUN_TOGETHER, SPELLED_OUT, sheets_words

_MAX_CANDIDATES, _MAX_WAYS, _MAX_LIMIT_WORDS = 3, 9, 10
_GUESSED_NAME, _STRANGE_NAME, _CROWDED_NAME = 0.04, 0.3, 0.3
_ORDINALS = dict(enumerate(["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"], 1))
_VERBS_AFTER_A_SUBJECT = frozenset(["is", "has", "gets", "gains", "loses", "needs", "takes", "works", "closes"])
_KNOWN = sorted(KNOWN)
_TIME_OF_DAY = re.compile(r"(\d\d?(\.\d\d| : \d\d)? (am|pm|oclock)|\d\d? : [03]0|half (term|past \w+)) ")

# One piece, or several that the same words could be.
Choices = list[Piece]


class Finder:
    """`loosely`, any word or number that could be a name is one."""

    def __init__(self, text: str, instance: Instance, loosely: bool = False) -> None:
        self._text, self._instance, self._loosely = text, instance, loosely
        self._tokens = tokens(text)
        self._indexes = {JOB: index_of(instance.jobs), AGENT: index_of(instance.agents)}
        self._named_limits = {
            words_of(each.name): number for number, each in enumerate(instance.limits, 1) if each.name
        }
        self._nouns = sheets_words(instance)
        self._times = Times(instance) if instance.periods else None
        self._entries = Entries(instance, self._tokens)
        self._values = ColumnValues(instance, self._tokens, self._nouns)
        self._found: list[Choices] = []
        place = 0
        while place < len(self._tokens):
            readers = (
                self._from_tables,
                self._measure,
                self._listed,
                self._name,
                self._numbered,
                self._amount,
                self._word,
            )
            place += next(filter(None, (read(place) for read in readers)))

    def ways(self) -> list[list[Piece]]:
        """One row of pieces for each choice among ambiguous names."""
        return [with_units(narrowed(list(way))) for way in islice(product(*self._found), _MAX_WAYS)]

    def _from_tables(self, place: int) -> int:
        """How many tokens it takes up, which is 0 where there is none. So too the methods below."""
        words = [each.text for each in self._tokens[place:]]
        names = self._whole_names(place)
        taken = names.length if names else 0
        time = self._times.named(words, self._follows_an_amount) if self._times else None
        candidates = [each for each in (time, self._entries.at(place)) if each and each.length >= taken]
        found = max(candidates, key=lambda each: each.length, default=None)
        if found and names and found.length == taken:
            found = Found(taken, [*found.choices, *names.choices])
        found = found or self._values.at(place, names)
        if not found and not names and self._times and self._nouns.get(stem(words[0]), Piece("")).tag != SIZE_UNIT:
            found = self._times.vague(words)
        if not found and not names:
            found = self._values.heading_at(place)
        if not found:
            return 0
        self._found.append(found.choices)
        return found.length

    def _measure(self, place: int) -> int:
        """One whose name is several tokens, such as "CO2". The 2 is then no amount."""
        words = tuple(each.text for each in self._tokens[place:])
        names = [words_of(measure.name) for measure in self._instance.measures]
        found = [name for name in names if len(name) > 1 and words[: len(name)] == name]
        if not found:
            return 0
        name = max(found, key=len)
        if (other := self._whole_names(place)) and other.length >= len(name):
            return 0
        self._found.append([Piece(MEASURE, (names.index(name) + 1,))])
        return len(name)

    def _whole_names(self, place: int) -> Found | None:
        """The jobs or agents whose name starts here, or a part of it that no other has."""
        if self._tokens[place].is_mark:
            return None
        places = [at for at in range(place, len(self._tokens)) if not self._tokens[at].is_mark]
        words = [self._tokens[at].text for at in places]
        matches = {}
        for kind, index in self._indexes.items():
            whole, part = index.whole(words), index.part(words)
            if whole and self._is_a_name(place, kind, words[: whole.length]):
                matches[kind] = whole
            elif part and len(part.numbers) == 1 and not part.is_guessed:
                matches[kind] = part
        if not matches:
            return None
        length = max(match.length for match in matches.values())
        choices = [Piece(kind, match.numbers[:1]) for kind, match in matches.items() if match.length == length]
        return Found(places[length - 1] - place + 1, choices)

    @property
    def _follows_an_amount(self) -> bool:
        """Then "a week" is each week, and not "for a week"."""
        return self._last != "for" and any(each[0].tag in (AMOUNT, PERCENT) for each in self._found[-4:])

    def _name(self, place: int) -> int:
        if self._tokens[place].is_mark:
            return 0
        places = [at for at, each in enumerate(self._tokens[place:], place) if not each.is_mark and each.text != "'s"]
        words = [self._tokens[at].text for at in places]
        if not words or places[0] != place:
            return 0
        if length := self._limit(words):
            return places[length - 1] - place + 1
        # A part of a name has no mark within it, and no unit at its head.
        run = [word for offset, (at, word) in enumerate(zip(places, words, strict=True)) if at == place + offset]
        matches: dict[str, Match] = {}
        for kind, index in self._indexes.items():
            whole, part = index.whole(words), index.part(run)
            if part and part.length == 1 and (stem(words[0]) in self._nouns or self._is_everyday(words[0], part)):
                part = None
            if part and part.length == 1 and part.is_guessed and self._kind_of(words[0]):  # "coures"
                part = None
            if part and words[0].isdecimal() and stem(words[part.length - 1]) in self._nouns:  # "7 courses"
                part = None
            if (
                whole
                and self._is_a_name(place, kind, words[: whole.length])
                and (not part or part.length <= whole.length)
            ):
                matches[kind] = self._as_typed(whole, kind)
            elif part:
                matches[kind] = part
            elif self._is_capitalised(place) and stem(words[0]) not in self._nouns and index.has_word(words[0]):
                matches[kind] = Match(1, tuple(index.has_word(words[0])))  # "Why not Will in Latin?"
            elif self._loosely and stem(words[0]) not in self._nouns and len(words[0]) > 3 and index.has_word(words[0]):
                matches[kind] = Match(1, tuple(index.has_word(words[0])), is_guessed=True)
        if not matches:
            return 0
        ranks = {kind: (each.length, each.is_whole, not each.is_guessed) for kind, each in matches.items()}
        kinds = [kind for kind in matches if ranks[kind] == max(ranks.values())]
        kinds = [kind for kind in kinds if self._last == (JOBS if kind == JOB else AGENTS)] or kinds
        end = places[matches[kinds[0]].length - 1] + 1
        following = self._tokens[end].text if end < len(self._tokens) else ""
        noun = self._nouns.get(stem(following), Piece("")).tag
        kinds = [
            kind for kind in kinds if (noun == JOBS and kind == JOB) or (noun == AGENTS and kind == AGENT)
        ] or kinds
        has_noun = noun == (JOBS if kinds[0] == JOB else AGENTS) and not self._starts_a_name(end)
        has_noun &= not (following == "orders" and len(matches[kinds[0]].numbers) == 1)  # A verb
        means_all = self._last in ("both", "all") or (has_noun and following.endswith("s"))
        if means_all or self._tokens[place - 1].text == "two":
            means_all = len(matches[kinds[0]].numbers) > 1
            if means_all and self._last == AMOUNT:
                self._found.pop()
        if self._last == (JOBS if kinds[0] == JOB else AGENTS) and not self._tokens[place - 1].text.endswith("s"):
            self._found.pop()
        self._found.append([piece for kind in kinds for piece in _candidates(kind, matches[kind], means_all)])
        if self._follows_another_name(kinds[0], matches[kinds[0]]):  # The "roof" in "the sawmill roof"
            self._found[-1].append(Piece(words[0], unknown=words[0]))
        return end - place + has_noun

    def _follows_another_name(self, kind: str, match: Match) -> bool:
        previous = self._found[-2][0] if self._found[1:] else Piece("")
        return not match.is_whole and match.length == 1 and previous.tag == kind and previous.numbers != match.numbers

    def _limit(self, words: list[str]) -> int:
        """One that has a name of its own, which no job or agent shares."""
        if not self._named_limits:
            return 0
        taken = max((match.length for index in self._indexes.values() if (match := index.whole(words))), default=0)
        for length in range(min(len(words), _MAX_LIMIT_WORDS), taken, -1):
            if (number := self._named_limits.get(tuple(words[:length]))) and any(map(is_distinctive, words[:length])):
                self._found.append([Piece(LIMIT, (number,))])
                return length
        return 0

    def _starts_a_name(self, place: int) -> bool:
        return (
            place + 1 < len(self._tokens)
            and self._tokens[place + 1].is_number
            and any(
                index.whole([each.text for each in self._tokens[place : place + 2]]) for index in self._indexes.values()
            )
        )

    @staticmethod
    def _is_everyday(word: str, part: Match) -> bool:
        return part.is_guessed and (
            word in SPELLED_OUT or word in RUN_TOGETHER or word in NUMBER_WORDS or word in MULTIPLES or word in SHARES
        )

    def _is_a_name(self, place: int, kind: str, words: list[str]) -> bool:
        """A name such as "12" or "Will" needs more to show that it is one."""
        if self._loosely or len(words) > 1 or is_distinctive(words[0]):
            return True
        token, following = self._tokens[place], [each.text for each in self._tokens[place + 1 : place + 2]]
        if self._last == (JOBS if kind == JOB else AGENTS):
            return not self._is_counted(place)
        if token.is_number:
            return (
                len(token.text) > 2
                and not self._is_counted(place)
                and self._last not in ("to", "by")
                and following != ["k"]
            )
        is_a_subject = len(token.text) > 2 and not _VERBS_AFTER_A_SUBJECT.isdisjoint(following)  # "South loses 10%"
        return is_a_subject or (bool(place) and token.typed[0].isupper() and token.text != "i")

    def _is_capitalised(self, place: int) -> bool:
        """Where neither the start of a sentence nor a habit of typing explains it."""
        token = self._tokens[place]
        starts_a_sentence = not place or self._tokens[place - 1].text in ".?!:-"
        is_a_word = len(token.text) > 2 and token.text not in CALENDAR
        return token.typed.istitle() and is_a_word and not starts_a_sentence and not self._text.istitle()

    def _as_typed(self, match: Match, kind: str) -> Match:
        """Of names that differ only in case or accents."""
        exact = tuple(number for number in match.numbers if self._indexes[kind].names[number - 1] in self._text)
        return match._replace(numbers=exact or match.numbers)

    def _listed(self, place: int) -> int:
        words = [each.text for each in self._tokens[place:]]
        kind = self._kind_of(words[0]) if words[1:] and words[1][-1].isalnum() else None
        if (
            kind is None
            or (words[0] == "order" and self._last == "to")
            or ((whole := self._indexes[kind].whole(words)) and whole.length > 2)
        ):
            return 0
        is_plural = stem(words[0]) != words[0] and words[0].endswith("s")
        listed = number_list(words[1:], is_plural, lambda at: self._is_an_amount(place + 1 + at))
        if listed is None or (not is_plural and max(listed.numbers) > len(self._indexes[kind].names)):
            return 0
        for number in listed.numbers:
            self._found += [self._by_number(kind, str(number)), [Piece("or" if listed.is_either else "and")]]
        self._found.pop()
        return 1 + listed.length

    def _numbered(self, place: int) -> int:
        """ "job 25", "agent no. 2", "R4", "crew four"."""
        word, at = self._tokens[place].text, place + 1
        while at < len(self._tokens) and self._tokens[at].text in ("no", "number", "nr", "#", "."):
            at += 1
        digits = self._tokens[at].text if at < len(self._tokens) else ""
        if digits in NUMBER_WORDS and not self._is_an_amount(at) and self._last not in ("a", AMOUNT):
            digits = str(NUMBER_WORDS[digits])
        if not digits.isdecimal() or self._is_counted(at) or (word.endswith("s") and stem(word) != word):
            return 0
        is_a_verb = word in ("ordering", "ordered") or (word == "order" and self._last in ("to", "would", "can"))
        if is_a_verb and any(each[0].tag == JOB for each in self._found):
            return 0  # "Customer 3 is going to order 160"
        if word == "rule" and 1 <= int(digits) <= len(self._instance.rules):
            self._found.append([Piece(RULE, (int(digits),))])
            return at - place + 1
        is_general = self._last in ("every", "each", "all", "per", "any", "new", "no") and at == place + 1
        kinds = [kind] if (kind := self._kind_of(word)) and not is_general else self._kinds_by_initial(word, digits)
        self._found += [[piece for kind in kinds for piece in self._by_number(kind, digits)]] * bool(kinds)
        return (at - place + 1) * bool(kinds)

    def _kind_of(self, noun: str) -> str | None:
        root = stem(noun)
        if root not in KNOWN and root not in self._nouns:
            root = next(iter(slips_of(root, list(self._nouns))), root)
        return {JOBS: JOB, AGENTS: AGENT}.get(self._nouns.get(root, Piece("")).tag)

    def _kinds_by_initial(self, word: str, digits: str) -> list[str]:
        """ "c10" is Customer 10 and "cust 10" too."""
        if len(word) == 1 and not re.search(rf"\b{re.escape(word)}{digits}\b", self._text, re.IGNORECASE):
            return [AGENT] * (word == "r")
        is_short = len(word) == 1 or is_distinctive(word)
        kinds = [
            kind
            for kind, index in self._indexes.items()
            if is_short and index.numbered(digits) and any(noun.startswith(word) for noun in index.nouns)
        ]
        return kinds or [AGENT] * (word == "r")

    def _by_number(self, kind: str, digits: str) -> Choices:
        """The number in a name comes before the place in the file."""
        index = self._indexes[kind]
        if (own := index.numbered(digits)) is None and not 1 <= int(digits) <= len(index.names):
            if len(holders := index.has_word(digits)) != 1:
                name = self._instance.nouns.job if kind == JOB else self._instance.nouns.agent
                raise InputError(
                    f"There is no {name} {quoted(digits)}: they are numbered from 1 to {len(index.names):,}."
                )
            own = Match(1, tuple(holders))
        return _candidates(kind, own or Match(1, (int(digits),)), False)

    def _is_an_amount(self, place: int) -> bool:
        """Stricter than `_is_counted`, for a number that has less claim to be a name."""
        following = self._tokens[place + 1].text if place + 1 < len(self._tokens) else ""
        return (
            self._is_counted(place)
            or following in ("more", "extra", "less", "fewer", "spare", *MULTIPLES)
            or (stem(following) in self._nouns and not self._starts_a_name(place + 1))
        )

    def _is_counted(self, place: int) -> bool:
        following = self._tokens[place + 1].text if place + 1 < len(self._tokens) else ""
        return following in ("%", "percent") or self._nouns.get(stem(following), Piece("")).tag in (
            SIZE_UNIT,
            VALUE_UNIT,
        )

    def _amount(self, place: int) -> int:
        ahead = [each.text for each in self._tokens[place : place + 6]] + [""] * 6
        sign = ahead[0] if ahead[0] in ("+", "-") else ""
        at = bool(sign) + (bool(sign) and ahead[1] in ("$", "€", "£"))
        word, unit = ahead[at], VALUE_UNIT * (at == 2)
        if time := _TIME_OF_DAY.match(" ".join(ahead)):
            return len(time[0].split())
        if word in SHARES and not sign:
            is_half_a_unit = word == "half" and ahead[1] in ("a", "an")
            self._found.append([Piece(AMOUNT, amount=Decimal("0.5")) if is_half_a_unit else share(word)])
            return 1 + is_half_a_unit
        if not word[-1:].isdecimal() and (
            word not in NUMBER_WORDS or (word == "one" and ahead[1] not in ("%", "percent"))
        ):
            return 0
        amount = Decimal(NUMBER_WORDS[word]) if word in NUMBER_WORDS else number_of(word)
        while re.fullmatch(r"[1-9]\d{0,2}", word) and re.fullmatch(r"\d{3}", ahead[at + 1]):  # 47 500
            amount, at = amount * 1000 + int(ahead[at + 1]), at + 1
        if (
            re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", word)
            and self._means_thousands(amount)
            and ahead[at + 1] not in ("%", *MULTIPLES)
        ):
            amount *= 1000
        if ahead[at + 1] in ("st", "nd", "rd", "th") and amount in _ORDINALS:
            self._found.append([Piece(_ORDINALS[int(amount)])])
            return at + 2
        if self._loosely and word.isdecimal() and not sign and not self._is_an_amount(place) and self._bare(int(word)):
            return 1
        if ahead[at + 1] in MULTIPLES:
            at += 1
            amount, unit = amount * MULTIPLES[ahead[at]], VALUE_UNIT * (ahead[at] != "hundred")
        marks = 2 if ahead[at + 1 : at + 3] == ["per", "cent"] else ahead[at + 1] in ("%", "percent", "pct", "pc")
        tag = PERCENT if marks else AMOUNT
        self._found.append([Piece(tag, amount=-amount if sign == "-" else amount, unit=unit, is_signed=bool(sign))])
        return at + 1 + marks

    def _means_thousands(self, amount: Decimal) -> bool:
        """ "48.000" does, where the problem has no such decimals and its values are that large."""
        instance = self._instance
        total = int(abs(instance.scaled_values).max()) * len(instance.jobs) / 10**instance.value_decimals
        return max(instance.value_decimals, instance.size_decimals) < 3 and amount * 500 < total

    def _bare(self, number: int) -> bool:
        """ "Why not 25 on 1?" """
        counts = {kind: len(index.names) for kind, index in self._indexes.items()}
        seen = {choices[0].tag for choices in self._found}
        kinds = [kind for kind in (JOB, AGENT) if kind not in seen and 1 <= number <= counts[kind]]
        if self._last in ("and", "or", ",") and self._found[1:] and self._found[-2][0].tag in counts:
            kinds = [each.tag for each in self._found[-2] if 1 <= number <= counts[each.tag]]
        if kinds:
            self._found.append([Piece(kind, (number,), doubt=0.02 * rank) for rank, kind in enumerate(kinds)])
        return bool(kinds)

    def _word(self, place: int) -> int:
        token = self._tokens[place]
        if token.text == "'s":
            self._found += [[Piece("be")]] * (self._last not in (JOB, AGENT, JOBS, AGENTS, "let", "today"))
        elif token.is_mark and token.text not in self._nouns and token.text not in SPELLED_OUT:
            is_stop = token.text[0] in ",;.?!-("
            self._found += [[Piece("," if is_stop else token.text)]] * (is_stop or token.text[0] in "<>=/")
        else:
            for word in (SPELLED_OUT.get(token.text) or RUN_TOGETHER.get(token.text, token.text)).split():
                if word in ("a", "an") or word not in FILLERS:
                    self._found.append([self._known(word, token, place)])
        return 1

    def _known(self, word: str, token: Token, place: int) -> Piece:
        root = stem(word)
        if self._is_a_lettered_name(place):
            return Piece(root, unknown=f"{token.typed} {self._tokens[place + 1].typed}", doubt=_STRANGE_NAME)
        if root not in KNOWN and root not in self._nouns:
            meant = slips_of(root, list(self._nouns)) or slips_of(root, _KNOWN)
            if not meant and self._last == AMOUNT:  # "plts"
                meant = [
                    unit
                    for unit in self._nouns
                    if unit[0] == root[0] and len(root) > 1 and re.match(".*".join(root), unit)
                ]
            looks_like_a_name = place and self._last != "," and token.typed.istitle() and word not in CALENDAR
            # "Paint" is no slip for "point".
            if len(meant) != 1 or (looks_like_a_name and self._nouns.get(meant[0], Piece("")).tag == VALUE_UNIT):
                return Piece(root, unknown=token.typed, doubt=_STRANGE_NAME * bool(looks_like_a_name))
            root = meant[0]
        piece = self._nouns.get(root, Piece(root))
        is_a_date = (
            piece.tag in (OTHER_UNIT, SIZE_UNIT)
            and self._last in ("next", "this", "all", "last", stem("whole"))
            and word in CALENDAR
        )
        is_counted = self._last in (AMOUNT, "one", "a", stem("more"), "extra")
        is_a_verb = word in ("place", "placed", "ordered", "ordering", "grouped") and not is_counted
        is_a_verb |= word in ("order", "orders") and self._last in (JOB, "would")
        return Piece(root) if is_a_date or is_a_verb else piece

    def _is_a_lettered_name(self, place: int) -> bool:
        """Such as "Client D", where nothing is called that."""
        word, letter, following = [*(each.typed for each in self._tokens[place : place + 3]), "", ""][:3]
        is_a_letter = len(letter) == 1 and letter.isupper() and letter != "I" and not following.isdecimal()
        is_a_noun = (place > 0 and word.istitle()) or word in ("client", "customer", "team", "group")
        return is_a_letter and is_a_noun and not self._text.istitle() and not self._whole_names(place + 1)

    @property
    def _last(self) -> str:
        return self._found[-1][0].tag if self._found else ""


def _candidates(kind: str, match: Match, means_all: bool) -> Choices:
    piece = Piece(kind, match.numbers, doubt=_GUESSED_NAME * match.is_guessed)
    if means_all:
        return [piece]
    doubt = piece.doubt + _CROWDED_NAME * (len(match.numbers) > _MAX_CANDIDATES)
    return [replace(piece, numbers=(number,), doubt=doubt) for number in match.numbers[:_MAX_CANDIDATES]]
