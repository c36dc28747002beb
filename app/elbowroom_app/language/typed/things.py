"""Finds the things in a question: names, picks, times and amounts."""

import re
from dataclasses import replace

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.amounts import MULTIPLES, NUMBER_WORDS, amount_at
from elbowroom_app.language.typed.column_values import ColumnValues
from elbowroom_app.language.typed.dates import CALENDAR
from elbowroom_app.language.typed.entries import Entries
from elbowroom_app.language.typed.grammar.lexicon import LEXICON
from elbowroom_app.language.typed.names import Match, NameIndex, index_of, is_distinctive, slips_of
from elbowroom_app.language.typed.number_lists import number_list, number_range
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AGENTS,
    AMOUNT,
    JOB,
    JOBS,
    LIMIT,
    MEASURE,
    PERCENT,
    RULE,
    SIZE_UNIT,
    VALUE_UNIT,
    Found,
    Piece,
    Word,
)
from elbowroom_app.language.typed.spelling import ORDINALS, QUOTES, SPELLED_OUT, corrected, is_known
from elbowroom_app.language.typed.times import Times
from elbowroom_app.language.typed.tokens import singular, stem, tokens, words_of
from elbowroom_app.language.typed.vocabulary import Vocabulary

_MAX_CANDIDATES = 3
_MAX_LIMIT_WORDS = 10
_VERBS_AFTER_A_SUBJECT = frozenset(["is", "has", "gets", "gains", "loses", "needs", "takes", "works", "closes"])
_TIME_OF_DAY = re.compile(r"(\d\d?(\.\d\d| : \d\d)? (am|pm|oclock)|\d\d? : \d\d) ")
_NOUN_OF = {JOB: JOBS, AGENT: AGENTS}

_DEPARTURE = re.compile(
    r"\b(?:leaves|leaving|left|(?:will|to|might|may) leave|quit\w*|resign\w*|retir\w+) (?:us |the \w+ )?$"
)

# One piece, or several that the same words could be.
Choices = list[Piece]


class Finder:
    """Every token ends up in one of `words`, but for quotation marks. Nothing is passed over here."""

    def __init__(self, text: str, instance: Instance, vocabulary: Vocabulary) -> None:
        self._text = text
        self._instance = instance
        self._vocabulary = vocabulary
        self._tokens = tokens(text)
        self._indexes = {JOB: index_of(instance.jobs), AGENT: index_of(instance.agents)}
        self._named_limits = {
            words_of(each.name): number for number, each in enumerate(instance.limits, 1) if each.name
        }
        self._nouns = vocabulary.tags
        self._times = Times(instance) if instance.periods else None
        self._entries = Entries(instance, self._tokens)
        self._values = ColumnValues(instance, self._tokens, self._nouns)
        self.words: list[Word] = []
        readers = (
            self._from_tables,
            self._ordinal,
            self._measure,
            self._listed,
            self._name,
            self._numbered,
            self._amount,
            self._word,
        )
        place = 0
        while place < len(self._tokens):
            place += next(filter(None, (read(place) for read in readers)))

    def _add(self, place: int, length: int, choices: Choices, form: str = "") -> int:
        self.words.append(Word(form, self._tokens[place].start, self._tokens[place + length - 1].stop, choices))
        return length

    def _from_tables(self, place: int) -> int:
        """How many tokens it takes up, which is 0 where there is none. So too the methods below."""
        words = [each.text for each in self._tokens[place:]]
        names = self._whole_names(place)
        taken = names.length if names else 0
        time = None
        if self._times:
            after_leaving = self._times.after_leaving(words) if self._follows_a_departure(place) else None
            time = after_leaving or self._times.named(words, self._follows_an_amount)
        candidates = [each for each in (time, self._entries.at(place)) if each and each.length >= taken]
        found = max(candidates, key=lambda each: each.length, default=None)
        if found and names and found.length == taken:
            found = Found(taken, [*found.choices, *names.choices])
        found = found or self._values.at(place, names)
        if not found and not names and self._times and self._nouns.get(stem(words[0]), "") != SIZE_UNIT:
            found = self._times.vague(words, self._follows_an_amount)
        if not found and not names:
            found = self._values.heading_at(place)
        return self._add(place, *found) if found else 0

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
        return self._add(place, len(name), [Piece(MEASURE, (names.index(name) + 1,))])

    def _whole_names(self, place: int) -> Found | None:
        """The jobs or agents whose name starts here, or a part of it that no other has."""
        if self._tokens[place].is_mark:
            return None
        places = [at for at in range(place, len(self._tokens)) if not self._tokens[at].is_mark]
        words = [self._tokens[at].text for at in places]
        matches = {}
        for kind, index in self._indexes.items():
            whole = index.whole(words)
            part = index.part(words)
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
        return self._last != "for" and any(self._has(word, AMOUNT, PERCENT) for word in self.words[-5:])

    def _follows_a_departure(self, place: int) -> bool:
        """As in "Ada leaves us at the end of March", but not "Ada is on leave at the end of March"."""
        earlier = "".join(f"{each.text} " for each in self._tokens[:place])
        return bool(_DEPARTURE.search(earlier))

    def _name(self, place: int) -> int:
        if self._tokens[place].is_mark:
            return 0
        places = [at for at, each in enumerate(self._tokens[place:], place) if not each.is_mark and each.text != "'s"]
        words = [self._tokens[at].text for at in places]
        if not words or places[0] != place:
            return 0
        if limit := self._limit(words):
            return self._add(place, places[limit.length - 1] - place + 1, limit.choices)
        # A part of a name has no mark within it, and no unit at its head.
        run = [word for offset, (at, word) in enumerate(zip(places, words, strict=True)) if at == place + offset]
        matches: dict[str, Match] = {}
        for kind, index in self._indexes.items():
            whole = index.whole(words)
            part = index.part(run)
            if part and self._is_a_part_by_chance(part, words, index, starts_a_whole_name=bool(whole)):
                part = None
            has_a_longer_part = whole and part and part.length > whole.length
            if whole and self._is_a_name(place, kind, words[: whole.length]) and not has_a_longer_part:
                matches[kind] = self._as_typed(whole, kind)
            elif part:
                matches[kind] = part
            elif self._is_capitalised(place) and stem(words[0]) not in self._nouns and index.has_word(words[0]):
                matches[kind] = Match(1, tuple(index.has_word(words[0])))  # "Why not Will in Latin?"
        if not matches:
            return 0
        ranks = {kind: (each.length, each.is_whole, not each.is_guessed) for kind, each in matches.items()}
        kinds = [kind for kind in matches if ranks[kind] == max(ranks.values())]
        end = places[matches[kinds[0]].length - 1] + 1
        following = self._tokens[end].text if end < len(self._tokens) else ""
        is_plural = self._nouns.get(stem(following)) == _NOUN_OF[kinds[0]] and following.endswith("s")
        is_plural |= self._tokens[end - 1].text.endswith("s") and matches[kinds[0]].is_guessed  # "the vans"
        means_all = is_plural or self._last in ("both", "all")
        choices = [piece for kind in kinds for piece in _candidates(kind, matches[kind], means_all)]
        return self._add(place, end - place, choices)

    def _is_a_part_by_chance(self, part: Match, words: list[str], index: NameIndex, starts_a_whole_name: bool) -> bool:
        """Some name has these words, but here they are ordinary ones."""
        first = words[0]
        if part.length == 1 and (stem(first) in self._nouns or self._is_everyday(first, part)):
            return True
        if part.length == 1 and part.is_guessed and self._kind_of(first):  # "coures"
            return True
        if not is_distinctive(first) and index.whole(words[1:]) and not starts_a_whole_name:
            return True  # The "on" before "R&D, on call"
        return first.isdecimal() and stem(words[part.length - 1]) in self._nouns  # "7 courses"

    def _limit(self, words: list[str]) -> Found | None:
        """One that has a name of its own, which no job or agent shares."""
        if not self._named_limits:
            return None
        taken = max((match.length for index in self._indexes.values() if (match := index.whole(words))), default=0)
        for length in range(min(len(words), _MAX_LIMIT_WORDS), taken, -1):
            number = self._named_limits.get(tuple(words[:length]))
            if number and any(map(is_distinctive, words[:length])):
                return Found(length, [Piece(LIMIT, (number,))])
        return None

    def _starts_a_name(self, place: int) -> bool:
        if place + 1 >= len(self._tokens) or not self._tokens[place + 1].is_number:
            return False
        words = [each.text for each in self._tokens[place : place + 2]]
        return any(index.whole(words) for index in self._indexes.values())

    @staticmethod
    def _is_everyday(word: str, part: Match) -> bool:
        return part.is_guessed and (word in SPELLED_OUT or word in NUMBER_WORDS or word in MULTIPLES)

    def _is_a_name(self, place: int, kind: str, words: list[str]) -> bool:
        """A name such as "12" or "Will" needs more to show that it is one."""
        if len(words) > 1 or is_distinctive(words[0]):
            return True
        token = self._tokens[place]
        following = [each.text for each in self._tokens[place + 1 : place + 2]]
        if self._nouns.get(stem(self._last)) == _NOUN_OF[kind]:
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
        """Where several names differ only in case or accents, keeps those that were typed exactly."""
        exact = tuple(number for number in match.numbers if self._indexes[kind].names[number - 1] in self._text)
        return match._replace(numbers=exact or match.numbers)

    def _listed(self, place: int) -> int:
        words = [each.text for each in self._tokens[place:]]
        kind = self._kind_of(words[0]) if words[1:] and words[1][-1].isalnum() else None
        if kind is None or (words[0] == "order" and self._last == "to"):
            return 0
        if (whole := self._indexes[kind].whole(words)) and whole.length > 2:
            return 0

        def is_amount(at: int) -> bool:
            return self._is_an_amount(place + 1 + at)

        is_plural = stem(words[0]) != words[0] and words[0].endswith("s")
        has_a_dash = self._text[self._tokens[place + 1].stop :].startswith(("-", "–"))
        listed = number_range(words[1:], has_a_dash, is_amount) if is_plural else None
        listed = listed or number_list(words[1:], is_plural, is_amount)
        if listed is None or (not is_plural and max(listed.numbers) > len(self._indexes[kind].names)):
            return 0
        length = 1 + listed.length
        for position, number in enumerate(listed.numbers):
            if position:
                self._add(place, length, [], "or" if listed.is_either else "and")
            self._add(place, length, self._by_number(kind, str(number)))
        return length

    def _numbered(self, place: int) -> int:
        """ "job 25", "agent no. 2", "R4", "crew four"."""
        word = self._tokens[place].text
        at = place + 1
        while at < len(self._tokens) and self._tokens[at].text in ("no", "number", "nr", "#", "."):
            at += 1
        digits = self._tokens[at].text if at < len(self._tokens) else ""
        if digits in NUMBER_WORDS and not self._is_an_amount(at) and not self._follows_a_count:
            digits = str(NUMBER_WORDS[digits])
        if not digits.isdecimal() or self._is_counted(at) or (word.endswith("s") and stem(word) != word):
            return 0
        is_a_verb = word in ("ordering", "ordered") or (word == "order" and self._last in ("to", "would", "can"))
        if is_a_verb and any(self._has(each, JOB) for each in self.words):
            return 0  # "Customer 3 is going to order 160"
        if word == "rule" and 1 <= int(digits) <= len(self._instance.rules):
            return self._add(place, at - place + 1, [Piece(RULE, (int(digits),))])
        is_general = self._last in ("every", "each", "all", "per", "any", "new", "no") and at == place + 1
        named_kind = self._kind_of(word)
        kinds = [named_kind] if named_kind and not is_general else self._kinds_by_initial(word, digits)
        if self._last in ("new", "a", "an"):  # "Add an order 33"
            return 0
        choices = [piece for kind in kinds for piece in self._by_number(kind, digits)]
        return self._add(place, at - place + 1, choices) if choices else 0

    @property
    def _follows_a_count(self) -> bool:
        return self._last == "a" or any(self._has(word, AMOUNT) for word in self.words[-1:])

    def _kind_of(self, noun: str) -> str | None:
        root = stem(noun)
        if noun not in LEXICON.forms and root not in self._nouns:
            root = next(iter(slips_of(root, list(self._nouns))), root)
        return {JOBS: JOB, AGENTS: AGENT}.get(self._nouns.get(root, ""))

    def _kinds_by_initial(self, word: str, digits: str) -> list[str]:
        """ "c10" is Customer 10 and "cust 10" too."""
        otherwise = [AGENT] if word == "r" else []  # Agents without names are shown as R1, R2 and so on.
        if len(word) == 1 and not re.search(rf"\b{re.escape(word)}{digits}\b", self._text, re.IGNORECASE):
            return otherwise
        is_short = word.isalpha() and (len(word) == 1 or is_distinctive(word))
        if not is_short:
            return otherwise
        letters_in_order = ".*".join(word)
        kinds = [
            kind
            for kind, index in self._indexes.items()
            if index.numbered(digits) and any(re.match(letters_in_order, noun) for noun in index.nouns)
        ]
        return kinds or otherwise

    def _by_number(self, kind: str, digits: str) -> Choices:
        """The number in a name comes before the place in the file."""
        index = self._indexes[kind]
        if (own := index.numbered(digits)) is None and not 1 <= int(digits) <= len(index.names):
            if len(holders := index.has_word(digits) or self._values.identified_by(digits, kind)) != 1:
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
        return following in ("%", "percent") or self._nouns.get(stem(following), "") in (
            SIZE_UNIT,
            VALUE_UNIT,
        )

    def _ordinal(self, place: int) -> int:
        ordinal = ORDINALS.get("".join(each.text for each in self._tokens[place : place + 2]))
        return self._add(place, 2, [], ordinal) if ordinal else 0

    def _amount(self, place: int) -> int:
        words = [each.text for each in self._tokens[place : place + 8]]
        if time := _TIME_OF_DAY.match(" ".join([*words, ""])):
            length = len(time[0].split())
            self._add(place, length, [], time[0])
            self.words[-1] = replace(self.words[-1], is_unknown=True)
            return length
        found = amount_at(words, self._instance)
        if found is None:
            return 0
        is_bare = found.length == 1 and words[0].isdecimal() and not self._is_an_amount(place)
        return self._add(place, found.length, found.choices + (self._numbered_so(words[0]) if is_bare else []))

    def _numbered_so(self, digits: str) -> Choices:
        """ "Why not 25 on 1?" """
        choices = []
        for kind, index in self._indexes.items():
            if index.numbered(digits):
                choices += [replace(piece, is_guessed=True) for piece in self._by_number(kind, digits)]
        return choices

    def _word(self, place: int) -> int:
        token = self._tokens[place]
        if token.text in QUOTES:
            return 1
        if [each.text for each in self._tokens[place : place + 2]] == ["no", "one"]:
            return self._add(place, 2, [], "nobody")
        is_a_possessive = any(self._has(word, JOB, AGENT) for word in self.words[-1:])
        spelled = "is" if token.text == "'s" and not is_a_possessive else SPELLED_OUT.get(token.text, token.text)
        for form in spelled.split():
            word = Word(form, token.start, token.stop, self._named_with(form))
            if not is_known(form, self._vocabulary):
                meant = corrected(form, self._vocabulary)
                word = replace(word, form=meant or form, is_corrected=bool(meant), is_unknown=True)
            self.words.append(word)
        return 1

    def _named_with(self, form: str) -> Choices:
        """An everyday word may still be a name, or the part of one that was remembered."""
        if len(form) < 3 or stem(form) in self._nouns or LEXICON.is_filler(form):
            return []
        choices = self._entries.called(form)
        for kind, index in self._indexes.items():
            holders = index.has_word(form) or index.has_word(singular(form))
            if not holders and form not in LEXICON.forms:
                holders = index.related_to(form)
            if holders:
                match = Match(1, tuple(holders))
                choices += [replace(each, is_guessed=True) for each in _candidates(kind, match, form.endswith("s"))]
        return choices

    @property
    def _last(self) -> str:
        """The word before, articles aside."""
        return next((word.form for word in reversed(self.words) if word.form != "the"), "")

    @staticmethod
    def _has(word: Word, *tags: str) -> bool:
        return any(piece.tag in tags for piece in word.choices[:1])


def _candidates(kind: str, match: Match, means_all: bool) -> Choices:
    """Words that several names have may be meant for any one of them, or for all."""
    if len(match.numbers) == 1:
        return [Piece(kind, match.numbers, is_guessed=match.is_doubtful)]
    if means_all:
        return [Piece(kind, match.numbers, is_guessed=match.is_doubtful)]
    singly = [Piece(kind, (number,), is_guessed=True) for number in match.numbers[:_MAX_CANDIDATES]]
    together = Piece(kind, match.numbers, is_guessed=True, is_picked=True)
    return [*singly, together] if len(match.numbers) <= _MAX_CANDIDATES else [together, *singly[:2]]
