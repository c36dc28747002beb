"""A clause is read without its time. This gives each guess that time, or doubts a guess that cannot have one."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.rules import SIZE
from elbowroom.query.terms.group_limits import GroupBound
from elbowroom_app.language.typed.clause import FAINT, Clause, Guess, Meaning
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import PERIOD, Piece

Term = tuple[str, str]

_OF_A_LIMIT = ("capacity", "slack", "budget", "price")
_OF_SIZES = ("sizes", "agent_sizes", "size")
_LOOK_UPS = ("agent", "loads")


def timed(guess: Guess, clause: Clause) -> Guess | None:
    meaning = guess.meaning
    if not isinstance(meaning, Meaning):
        return guess
    if len(clause.times) > 1 or _may_mean_a_total(meaning.pairs, clause):
        guess = guess.unsure()
    if not clause.times:
        return _never_raised(guess, clause)

    periods = sorted({period for time in clause.times for period in time.numbers})
    is_every = len(periods) == len(clause.instance.period_names)
    if meaning.page == "look":
        if dict(meaning.pairs)["about"] not in _LOOK_UPS:
            return guess.unsure()
        named = () if is_every else tuple(("period", str(period)) for period in periods)
        return replace(guess, meaning=Meaning("look", (*meaning.pairs, *named)))
    if not periods:  # To be away at some time is no closure, so that is not even offered.
        return None if "close" in dict(meaning.pairs) else guess.unsure()

    terms: list[Term] = []
    for term in meaning.pairs:
        in_time = _in_every_period(term, clause) if is_every else _in_periods(term, periods, clause.instance)
        if in_time is None:
            return replace(guess, score=min(guess.score, FAINT))
        terms += in_time
    guess = _never_raised(replace(guess, meaning=Meaning(meaning.page, tuple(terms))), clause)
    goes_for_good = "close" in dict(meaning.pairs) and clause.has(Cue.FOR_GOOD)
    return guess.unsure() if goes_for_good or not terms else guess


def leaves_the_time_open(pieces: Sequence[Piece], terms: Sequence[Term], instance: Instance) -> bool:
    """In "Ann has 5 hours less and Bo is away in week 3", Ann's hours may be that week's too."""
    times = [piece.numbers for piece in pieces if piece.tag == PERIOD]
    if not times or any(len(periods) == len(instance.period_names) for periods in times):
        return False
    return any(key == "close" or (text != "0" and _is_for_every_period(key, instance)) for key, text in terms)


def _never_raised(guess: Guess, clause: Clause) -> Guess:
    """ "At most 30 hours a week" gives no hours to a week of leave."""
    meaning, instance = guess.meaning, clause.instance
    if not isinstance(meaning, Meaning) or not clause.amounts or not (clause.has(Cue.AT_MOST) or clause.direction < 0):
        return guess
    terms: list[Term] = []
    for key, text in meaning.pairs:
        name, _, number = key.partition(".")
        if name == "capacity" and instance.is_total(int(number) - 1):
            limits = instance.limits_meant_by(int(number) - 1)
        elif name in ("capacities", "period_capacities"):
            columns = instance.capacity_numbers[:, int(number) - 1] if number else instance.capacity_numbers
            limits = columns.ravel().tolist()
        else:
            limits = []
        amounts = {limit: instance.exact_amount(instance.limits[limit].amount) for limit in limits}
        if amounts and not Change.parse(text, key).is_relative and min(amounts.values()) < Decimal(text):
            terms += [(f"capacity.{limit + 1}", text) for limit in limits if amounts[limit] > Decimal(text)]
        else:
            terms.append((key, text))
    return replace(guess, meaning=Meaning(meaning.page, tuple(terms))) if terms else guess.unsure()


def _is_for_every_period(key: str, instance: Instance) -> bool:
    name, *numbers = key.split(".")
    if name in _OF_A_LIMIT and numbers:
        return instance.is_total(int(numbers[0]) - 1)
    return name in ("capacities", "slack", *_OF_SIZES) and len(numbers) < 3


def _in_every_period(term: Term, clause: Clause) -> list[Term] | None:
    key, text = term
    name, *numbers = key.split(".")
    if name == "min_load":  # That term is about the total.
        agents = tuple(map(int, numbers))
        return [("group_min", str(GroupBound(Decimal(text), agents=agents, on_each_agent=not agents, measure=SIZE)))]
    if name in ("group_max", "group_min"):
        return [term] if GroupBound.of_canonical(text).measure == SIZE else None
    is_of_a_period = name in _OF_A_LIMIT and bool(numbers) and clause.instance.is_capacity(int(numbers[0]) - 1)
    return [term] if is_of_a_period or _is_for_every_period(key, clause.instance) else None


def _in_periods(term: Term, periods: list[int], instance: Instance) -> list[Term] | None:
    key, text = term
    name, *numbers = key.split(".")
    if name == "close":
        return _in_periods((f"capacity.{text}", "0"), periods, instance)
    if name in _OF_A_LIMIT and (numbers or name == "slack"):
        limits = instance.limits_meant_by(int(numbers[0]) - 1) if numbers else instance.capacity_numbers.ravel()
        if instance.limits[limits[0]].period is None:
            return None
        return [
            (f"{name}.{limit + 1}", text) for limit in limits if (instance.limits[limit].period or 0) + 1 in periods
        ]
    if name == "size":
        stem = key
    elif name == "sizes" and numbers:
        stem = f"period_job_{key}"
    elif name in ("sizes", "agent_sizes", "capacities"):
        stem = f"period_{key}"
    else:
        return None
    return [(f"{stem}.{period}", text) for period in periods]


def _may_mean_a_total(terms: Sequence[Term], clause: Clause) -> bool:
    """Whether an amount may be for all periods together where its term is for each, or the other way round."""
    if not clause.amounts:
        return False
    instance = clause.instance
    for key, text in terms:
        name = key.partition(".")[0]
        if name == "min_load" and not (clause.times or clause.is_percent or clause.has(Cue.IN_ALL)):
            return True
        if not _is_for_every_period(key, instance):
            continue
        builds_on_another = clause.has(Cue.FURTHER) and bool(clause.setting.assumed.terms)
        if builds_on_another and (clause.times or not Change.parse(text, key).is_relative):
            return True
        if clause.is_percent or clause.times or name == "price":
            continue
        largest = instance.exact_amount(instance.capacities_by_period.max())
        if clause.has(Cue.IN_ALL) or abs(clause.amount.amount) > 2 * largest:
            return True
    return False
