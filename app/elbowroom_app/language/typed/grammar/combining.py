"""The few ways in which the parts of a phrase combine, other than by pooling their features. `phrases.txt` names them.

Each takes the features of the parts, in order. It gives them back changed, or `None` if they make no such phrase.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from elbowroom.model.decimals import MAX_DECIMALS
from elbowroom_app.language.typed.grammar.phrase import GUESS, NOTS, Features, Group

Parts = list[Features]
GroupRule = Callable[[Group, Group], Group | None]

_SIDES = ("jobs", "agents")
_RENAMED = (*_SIDES, "amount", "periods")
_UNCLEAR_REACH = Decimal("0.1")


def _of_two_groups(rule: GroupRule) -> Callable[[Parts], Parts | None]:
    def combine(parts: Parts) -> Parts | None:
        side = next(side for side in _SIDES if side in parts[-1])
        first = next(part[side] for part in parts if side in part)
        group = rule(first, parts[-1][side])
        if group is None:
            return None
        return [*(_without(part, side) for part in parts), {side: group}]

    return combine


def _and(one: Group, other: Group) -> Group | None:
    if one.is_inverted or other.is_inverted or one.options or set(other.numbers) <= set(one.numbers):
        return None
    numbers = tuple(dict.fromkeys((*one.numbers, *other.numbers)))
    return Group(numbers, is_picked=one.is_picked or other.is_picked)


def _or(one: Group, other: Group) -> Group | None:
    """In "A, B or C", the comma is an "or" too."""
    is_a_list = len(one.numbers) > 1 and not one.is_picked
    options = one.options or (tuple(Group((number,)) for number in one.numbers) if is_a_list else (one,))
    both = _and(replace(one, options=()), other)
    return both and replace(both, options=(*options, other))


def excepted(one: Group, other: Group) -> Group | None:
    """An exception that takes nothing away is no exception."""
    if other.is_inverted:
        return None
    if one.is_inverted:
        return replace(one, numbers=other.numbers) if one.is_all else None
    left = tuple(number for number in one.numbers if number not in other.numbers)
    return replace(one, numbers=left) if 0 < len(left) < len(one.numbers) and not one.options else None


def narrowed(one: Group, other: Group) -> Group | None:
    """ "The Leeds juniors", "Judo in Spring", "every role for Client D"."""
    if one.options or other.is_inverted or (one.is_inverted and one.numbers):
        return None
    if one.is_all:
        return replace(other, is_each=one.is_each) if other.is_picked else None
    shared = tuple(number for number in one.numbers if number in other.numbers)
    if not shared or not (one.is_picked or other.is_picked) or one.numbers == other.numbers:
        return None
    return Group(shared, is_picked=one.is_picked and other.is_picked, is_each=one.is_each)


def _listing(rule: GroupRule) -> Callable[[Parts], Parts | None]:
    """In "5, 9 and 12", to take one number for a name is to take them all so. That is one guess."""

    def combine(parts: Parts) -> Parts | None:
        combined = _of_two_groups(rule)(parts)
        guesses = [part[GUESS] for part in parts if GUESS in part]
        if combined is None or len(guesses) < 2:
            return combined
        return [*(_without(part, GUESS) for part in combined), {GUESS: max(guesses)}]

    return combine


def _narrowing(parts: Parts) -> Parts | None:
    """In "all but Ada in Leeds", Leeds may narrow either side of the "but"."""
    combined = _of_two_groups(narrowed)(parts)
    if combined and "has_exception" in parts[0]:
        return [*combined, {GUESS: _UNCLEAR_REACH}]
    return combined


def _changing_the_group(**changes: bool) -> Callable[[Parts], Parts | None]:
    def combine(parts: Parts) -> Parts | None:
        changed: Parts = []
        for part in parts:
            changed.append({**part, **{side: replace(part[side], **changes) for side in _SIDES if side in part}})
        return changed

    return combine


def _all_of(side: str, **traits: bool) -> Callable[[Parts], Parts | None]:
    group = Group(is_inverted=True, is_each=traits.get("is_each", False), is_picked=traits.get("is_picked", False))
    return lambda parts: [*(_without(part, "amount") for part in parts), {side: group}]


def _non(parts: Parts) -> Parts | None:
    """ "Non-seniors" are all but the seniors."""
    side = next(side for side in _SIDES if side in parts[-1])
    group = parts[-1][side]
    return [{**parts[-1], side: replace(group, is_inverted=True)}] if group.is_picked else None


def _all_but(parts: Parts) -> Parts | None:
    side = next(side for side in _SIDES if side in parts[-1])
    group = excepted(Group(is_inverted=True, is_each=True), parts[-1][side])
    return None if group is None else [{**parts[-1], side: group}]


def _several(parts: Parts) -> Parts | None:
    """ "Two of Harbour's" counts something else."""
    are_several = any(len(part[side].numbers) > 1 for part in parts for side in _SIDES if side in part)
    return parts if are_several else None


def _picked(parts: Parts) -> Parts | None:
    is_picked = any(part[side].is_picked for part in parts for side in _SIDES if side in part)
    return parts if is_picked else None


def _renaming(prefix: str) -> Callable[[Parts], Parts | None]:
    """The last part's jobs, agents, amount or periods take another place in the clause. A "not" only led to them."""

    def combine(parts: Parts) -> Parts:
        *before, last = parts
        renamed = {prefix + name if name in _RENAMED else name: value for name, value in last.items()}
        return [*(_without(part, NOTS) for part in before), renamed]

    return combine


def _alternative(parts: Parts) -> Parts | None:
    """The two share their other features, as in "5 or 10%". So "5 hours or 10%" is no such pair."""
    has_a_percentage = any("percent" in part for part in parts)
    has_another_unit = any("of" in part and "percent" not in part for part in parts)
    if has_a_percentage and has_another_unit:
        return None
    return _renaming("or_")(parts)


def _scaled(parts: Parts, more: Decimal = Decimal(0)) -> Parts:
    """The amount in the problem's own unit."""
    amount = next(part["amount"] for part in parts if "amount" in part) + more
    factor = next((part["factor"] for part in parts if "factor" in part), Decimal(1))
    others = [_without(part, "amount", "factor") for part in parts]
    return [*others, {"amount": round(amount * factor, MAX_DECIMALS).normalize() + 0}]


def _share(parts: Parts) -> Parts:
    """ "Half an hour" is no percentage."""
    return _scaled([{"amount": parts[0]["amount"] / 100}, *parts[1:]])


def _sum(parts: Parts) -> Parts | None:
    """ "2 hours 30 minutes"."""
    first = parts[0]["amount"]
    second = parts[-1]["amount"]
    if second >= first:
        return None
    return [*(_without(part, "amount") for part in parts), {"amount": first + second}]


def _latter(parts: Parts) -> Parts:
    """ "First or second choice" and "top 2" both go as far as rank 2."""
    ranks = [part.get("rank", part.get("amount")) for part in parts]
    return [{"rank": max(rank for rank in ranks if rank is not None)}]


def _own_unit(parts: Parts) -> Parts | None:
    """A word for what is counted stands without an amount only if it needs no converting."""
    if any(part.get("factor", 1) != 1 or GUESS in part for part in parts):
        return None
    return [_without(part, "factor") for part in parts]


def _per_unit(parts: Parts) -> Parts:
    """A price for an hour, where the problem counts minutes. What it counts is the unit, and not the money."""
    unit = next(part for part in parts if "factor" in part)
    amount = next(part["amount"] for part in parts if "amount" in part) / unit["factor"]
    others = [_without(part, "amount", "of", "measures") for part in parts if part is not unit]
    return [*others, _without(unit, "factor"), {"amount": round(amount, MAX_DECIMALS).normalize() + 0}]


def _without(features: Features, *names: str) -> Features:
    return {name: value for name, value in features.items() if name not in names}


COMBINATIONS: dict[str, Callable[[Parts], Parts | None]] = {
    "and": _listing(_and),
    "or": _listing(_or),
    "except": _of_two_groups(excepted),
    "narrowed": _narrowing,
    "each": _changing_the_group(is_each=True),
    "non": _non,
    "all_but": _all_but,
    "several": _several,
    "picked": _picked,
    "every_job": _all_of("jobs", is_each=True),
    "every_agent": _all_of("agents", is_each=True),
    "the_jobs": _all_of("jobs", is_picked=True),
    "the_agents": _all_of("agents", is_picked=True),
    "other": _renaming("other_"),
    "exception": _renaming("except_"),
    "narrowing": _renaming("among_"),
    "range": _renaming("up_to_"),
    "alternative": _alternative,
    "scaled": _scaled,
    "and_a_half": lambda parts: _scaled(parts, Decimal("0.5")),
    "share": _share,
    "sum": _sum,
    "first": lambda parts: parts[:1],
    "last": lambda parts: parts[-1:],
    "dropped": lambda parts: [],
    "latter": _latter,
    "own_unit": _own_unit,
    "per_unit": _per_unit,
}
