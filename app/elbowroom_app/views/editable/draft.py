"""The statements that a sentence's fields stand for. `sentence.py` says how the fields are named."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Self, TypeVar

from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.order_form import as_printed
from elbowroom_app.language.typed.statements.statement import About, How, Statement
from elbowroom_app.views.editable.gaps import Gaps
from elbowroom_app.views.editable.numbers import from_text
from elbowroom_app.views.editable.sentence import READ, REMOVED, WHY
from elbowroom_app.views.editable.sides import EXCEPT, NAMED, SideGaps

MAX_CLAUSES = 500  # “They all get their first choice” has one for each of them.

_FIELD = re.compile(rf"{READ}\.([0-9]{{1,4}})(?:\.(\w+))?")
_KIND = ""  # The field that has only the clause's number
# These say themselves which way they go, so a minus sign would turn the sentence into its opposite.
_WITH_A_DIRECTION = (How.MORE, How.LESS, How.PERCENT_MORE, How.PERCENT_LESS)

Fields = dict[str, list[str]]
Member = TypeVar("Member", bound=StrEnum)


def is_a_field(name: str) -> bool:
    return _FIELD.fullmatch(name) is not None


@dataclass
class Draft:
    """Its statements lack what was typed wrongly. So they may be shown, but asked only without `errors`."""

    gaps: Gaps
    statements: list[Statement] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    refused: dict[tuple[str, str], str] = field(default_factory=dict)  # By its field, and what stands in for it

    @classmethod
    def of(cls, pairs: Pairs, gaps: Gaps) -> Self:
        """Raises `InputError` for what no page sends."""
        clauses: dict[int, Fields] = defaultdict(lambda: defaultdict(list))
        for name, text in pairs:
            if (match := _FIELD.fullmatch(name)) and text.strip():
                clauses[int(match[1])][match[2] or _KIND].append(text)
        if len(clauses) > MAX_CLAUSES:
            raise InputError(f"A sentence has at most {MAX_CLAUSES} parts.")
        draft = cls(gaps)
        for _, fields in sorted(clauses.items()):
            if REMOVED not in fields:
                draft.statements.append(draft._statement(fields))
        return draft

    def _statement(self, fields: Fields) -> Statement:
        instance = self.gaps.instance
        how = _member(How, _only(fields, "how")) if "how" in fields else None
        return Statement(
            about=_member(About, _only(fields, _KIND)),
            jobs=self._side(fields, self.gaps.jobs),
            agents=self._side(fields, self.gaps.agents),
            periods=_numbers(fields["periods"], "period", len(instance.period_names)),
            limits=_numbers(fields["limits"], "limit", len(instance.limit_names)),
            amount=self._amount(fields, "amount", how),
            second_amount=self._amount(fields, "second_amount", how),
            how=how,
            name=_only(fields, "name"),
            priority=_only(fields, "priority"),
            asks_why=WHY in fields,
        )

    def _side(self, fields: Fields, side: SideGaps) -> tuple[int, ...]:
        left_out = self._members(fields, side.field + EXCEPT, side)
        if not left_out:
            return self._members(fields, side.field, side)
        rest = side.all_but(left_out)
        if not rest:
            raise InputError(f"Those exceptions leave no {side.noun}.")
        return rest

    def _members(self, fields: Fields, name: str, side: SideGaps) -> tuple[int, ...]:
        members = list(_numbers(fields[name], side.noun, len(side.names)))
        unknown = {}
        for text in fields[name + NAMED]:
            try:
                members += side.numbers_named(text)
            except InputError as error:
                unknown[text] = error
        # Another name stands in for each, so that its gap keeps its place, such as after "except".
        free = (number for number in range(len(side.names), 0, -1) if number not in members)
        for text, refusal in unknown.items():
            stand_in = next(free, 1)
            members.append(stand_in)
            self._refuse(name + NAMED, side.names[stand_in - 1], text, refusal)
        return tuple(dict.fromkeys(members))

    def _amount(self, fields: Fields, name: str, how: How | None) -> Decimal | None:
        text = _only(fields, name)
        if not text:
            return None
        try:
            amount = parse_decimal(as_printed(text.strip()), "The amount")
        except InputError as error:
            self._refuse(name, "", text, error)
            return None
        if amount < 0 and how in _WITH_A_DIRECTION:
            self.errors.append(InputError("Leave out the minus sign, and choose “more” or “less” after the number."))
        return amount

    def _refuse(self, name: str, stand_in: str, text: str, error: InputError) -> None:
        self.errors.append(error)
        self.refused[f"{READ}.{len(self.statements) + 1}.{name}", stand_in] = text


def _only(fields: Fields, name: str) -> str:
    return fields[name][0] if fields.get(name) else ""


def _numbers(texts: list[str], noun: str, most: int) -> tuple[int, ...]:
    return tuple(dict.fromkeys(number for text in texts for number in from_text(text, noun, most)))


def _member(kinds: type[Member], text: str) -> Member:
    try:
        return kinds(text)
    except ValueError:
        raise InputError(f"No sentence has a part {quoted(text)}.") from None
