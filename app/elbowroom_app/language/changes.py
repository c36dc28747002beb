"""Changes to the data, as the what-if terms that they amount to."""

from decimal import Decimal

from elbowroom.model.decimals import MAX_DECIMALS, Number, plain
from elbowroom.model.errors import InputError
from elbowroom.model.figure_change import Change, How
from elbowroom.model.instance import Instance
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.what_ifs import FigureChange
from elbowroom_app.language.figures import figure

Pairs = list[tuple[str, str]]


def present(instance: Instance, key: str) -> Number:
    """The number that `capacity.2`, `value.1.2` or `size.4.1` stands for."""
    name, *numbers = key.split(".")
    term = TERMS[name](tuple(map(int, numbers)), "0")
    assert isinstance(term, FigureChange)
    return term.before(instance)


def change(instance: Instance, key: str, how: How, amount: Decimal) -> Pairs:
    """A percentage or an amount stays one, so that it means the same in the problem's next version."""
    old = Decimal(str(present(instance.original, key)))
    in_last_places = amount.scaleb(MAX_DECIMALS).to_integral_value()
    moved = Change(how, in_last_places.scaleb(-MAX_DECIMALS))
    if moved.of(old) < 0 and not key.startswith("value"):
        raise InputError(f"That would take a {key.partition('.')[0]} of {figure(old)} below zero.")
    return [(key, str(moved))]


def within_percent(instance: Instance, objective: Number, percent: Decimal) -> str:
    """The objective that is this much worse, or better if the percentage is negative."""
    exact = Decimal(str(objective))
    return plain(round(exact - instance.sign * abs(exact) * percent / 100, 12))
