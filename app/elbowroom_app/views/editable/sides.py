"""The gaps for some jobs or some agents: by name, all, all but a few, or by a column's value.

A column's value is sent as the numbers of those that have it, so that no answer's address holds the value.
"""

from functools import cached_property

from elbowroom.model.cell_values import comparable
from elbowroom.model.columns import Side
from elbowroom.model.direction import isolated, without_isolates
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.language.figures import capitalised, count, listed, natural_order, plural
from elbowroom_app.language.picks import Pick, did_you_mean
from elbowroom_app.language.typed.grammar.phrase import Group
from elbowroom_app.language.words import Words
from elbowroom_app.views.editable.numbers import as_text
from elbowroom_app.views.editable.parts import Choice, Entry, Gap, Option, OptionGroup, Part

# After a field's name: it has those who are left out of the set, or a name that was typed.
EXCEPT = "_except"
NAMED = "_named"

_MOST_LISTED = 100  # Of more names or values than this, one is quicker typed than picked.
_MOST_SPELT_OUT = 4  # So many names get a gap each.
_MOST_VALUES = 600  # Columns are offered until their values have come to so many.


class SideGaps:
    def __init__(self, words: Words, side: Side) -> None:
        self.field = f"{side}s"
        self.noun = words.job_noun if side == "job" else words.agent_noun
        self._picks = words.picks(side)
        self.names = self._picks.names

    def each(self, numbers: tuple[int, ...], every: str = "every") -> list[Part]:
        """For what holds of each one by itself: "each of A and B", "every crew except C"."""
        return self._some(numbers, f"{every} {self.noun}", "each of", "and")

    def all(self, numbers: tuple[int, ...]) -> list[Part]:
        """For what they have between them: "A and B", "all crews except C"."""
        return self._some(numbers, f"all {plural(self.noun)}", "", "and")

    def named(self, numbers: tuple[int, ...], joiner: str = "and") -> list[Part]:
        """For where no names would not stand for all."""
        return self._some(numbers, "", "", joiner)

    def one_or_none(self, numbers: tuple[int, ...], blank: str) -> Gap:
        return self._one(self.field, numbers[0] if numbers else None, blank)

    def one_by_one(self, numbers: tuple[int, ...]) -> list[Part]:
        """With room for one more."""
        if not 0 < len(numbers) <= _MOST_SPELT_OUT:
            return self.named(numbers)
        return [*self._spelt_out(self.field, numbers, "and"), "and", self.one_or_none((), "no other")]

    def all_but(self, numbers: tuple[int, ...]) -> tuple[int, ...]:
        return Group(numbers, is_inverted=True).among(len(self.names))

    def numbers_named(self, text: str) -> tuple[int, ...]:
        """Raises `InputError` unless it is a whole name, or one of the `suggestions`."""
        if text in self.names:
            return (self.names.index(text) + 1,)
        matches = {numbers for name, numbers in self._by_name.items() if comparable(name) == comparable(text)}
        if len(matches) == 1:
            return matches.pop()
        raise InputError(f"No {self.noun} is named {quoted(text)}.{did_you_mean(text, self.suggestions)}")

    @property
    def suggestions(self) -> list[str]:
        return list(self._by_name)

    @cached_property
    def is_typed(self) -> bool:
        values = sum(map(len, self._columns.values()))
        return max(len(self.names), values) > _MOST_LISTED

    def _some(self, numbers: tuple[int, ...], every: str, each_of: str, joiner: str) -> list[Part]:
        pick = self._picks.exactly(numbers)
        left_out = len(self.names) - len(set(numbers))
        is_all_but_a_few = 0 < left_out <= _MOST_SPELT_OUT and left_out < len(numbers)
        if not pick and is_all_but_a_few:
            whole = every or f"{'any' if joiner == 'or' else 'every'} {self.noun}"
            return [f"{whole} except", *self._spelt_out(self.field + EXCEPT, self.all_but(numbers), "and")]
        if not pick and 1 < len(numbers) <= _MOST_SPELT_OUT:
            return [each_of, *self._spelt_out(self.field, numbers, joiner)]
        article = "any of" if joiner == "or" else each_of
        if not self.is_typed:
            return [self._drop_down(numbers, every, article)]
        if len(numbers) <= 1:
            return [self._one(self.field, numbers[0] if numbers else None, every)]
        if pick and self._phrase(pick) in self._by_name:
            return [article, Entry(self.field + NAMED, self._label, self._phrase(pick), every, self.field)]
        return [Choice(self.field, self._label, as_text(numbers), [self._first_options(numbers, every, article)])]

    def _spelt_out(self, field: str, numbers: tuple[int, ...], joiner: str) -> list[Part]:
        parts: list[Part] = [self._one(field, numbers[0], "")]
        for number in numbers[1:]:
            parts += [joiner, self._one(field, number, "no other")]
        return parts

    def _one(self, field: str, number: int | None, blank: str) -> Gap:
        if self.is_typed:
            name = self.names[number - 1] if number else ""
            return Entry(field + NAMED, self._label, name, blank, self.field)
        options = [Option("", blank), *self._singles] if blank else self._singles
        return Choice(field, self._label, str(number or ""), [OptionGroup("", options)])

    def _drop_down(self, numbers: tuple[int, ...], every: str, article: str) -> Choice:
        value = as_text(numbers)
        groups = []
        for heading, picks in self._columns.items():
            options = [Option(as_text(pick.numbers), f"{article} {self._phrase(pick)}".strip()) for pick in picks]
            groups.append(OptionGroup(f"By {heading}", options))
        is_offered = len(numbers) < 2 or any(option.value == value for group in groups for option in group.options)
        blank = every or ("" if numbers else "which?")
        first = self._first_options(() if is_offered else numbers, blank, article)
        singles = OptionGroup(f"One {self.noun}" if groups else "", self._singles)
        return Choice(self.field, self._label, value, [first, *groups, singles])

    def _first_options(self, numbers: tuple[int, ...], every: str, article: str) -> OptionGroup:
        """All of them, if that can be said, and then this set."""
        options = [Option("", every)] if every else []
        if numbers:
            options.append(Option(as_text(numbers), f"{article} {self._set_in_words(numbers)}".strip()))
        return OptionGroup("", options)

    def _set_in_words(self, numbers: tuple[int, ...]) -> str:
        if len(numbers) == len(self.names):
            return f"the {count(len(numbers), self.noun)}"
        if pick := self._picks.exactly(numbers):
            return self._phrase(pick)
        if pick := self._picks.exactly(self.all_but(numbers)):
            return f"all but {self._phrase(pick)}"
        return listed((isolated(self.names[number - 1]) for number in numbers), _MOST_SPELT_OUT)

    def _phrase(self, pick: Pick) -> str:
        return without_isolates(pick.phrase(self.noun))

    @property
    def _label(self) -> str:
        return capitalised(self.noun)

    @cached_property
    def _singles(self) -> list[Option]:
        return [Option(str(number), name) for number, name in enumerate(self.names, 1)]

    @cached_property
    def _columns(self) -> dict[str, list[Pick]]:
        """The values that several have, by the heading of each column that sorts them into kinds."""
        columns = {}
        values = 0
        for heading in self._picks.grouping_headings:
            picks = [pick for pick in self._picks.values(heading) if len(pick.numbers) > 1]
            if values + len(picks) <= _MOST_VALUES:
                values += len(picks)
                columns[heading] = sorted(picks, key=lambda pick: natural_order(pick.value))
        return columns

    @cached_property
    def _by_name(self) -> dict[str, tuple[int, ...]]:
        by_value = {self._phrase(pick): pick.numbers for picks in self._columns.values() for pick in picks}
        return by_value | {name: (number,) for number, name in enumerate(self.names, 1)}
