"""Clauses about the plan as a whole: targets, moves, goals, and which plans to show."""

from decimal import Decimal

import numpy as np

from elbowroom.model.errors import InputError
from elbowroom.model.goals import (
    BALANCE,
    CHANGES,
    CHOICES,
    FAIR,
    OBJECTIVE,
    PLACED,
    SLACK,
    WORST,
    offered_goals,
    total_goal,
)
from elbowroom.model.rules import SIZE
from elbowroom_app.language.changes import within_percent
from elbowroom_app.language.typed.meanings.clause import FAINT, LEAST, LIKELY, MOST, POSSIBLE, Clause, Options
from elbowroom_app.language.typed.meanings.extra import LEAST_EXTRA
from elbowroom_app.language.typed.statements.statement import About, How, Statement

_DIFFERENT_PLANS = Decimal(5)
_WITHIN_PERCENT = Decimal(1)
_MOST_PLANS = 100  # In "is 55,150 the best?", the number is a total.


def nothing(clause: Clause) -> Options:
    """ "What does that cost?" adds nothing to the clauses beside it."""
    clause.take("spread")
    yield clause.option()


def target(clause: Clause) -> Options:
    """ "What does it take to get above 650?" """
    instance = clause.instance
    if "value" not in clause.of or clause.says("percent"):
        return
    is_a_level = clause.says("way") == "to" or clause.says("side") or clause.says("signed")
    if clause.says("direction") and not is_a_level:  # That is `improvement`.
        return
    amount = -clause.amount() if clause.take("direction") == "down" and clause.says("signed") else clause.amount()
    level = Decimal(str(clause.setting.run_best.objective)) if clause.setting.run_best else amount
    is_near = abs(amount - level) <= abs(level) / 2
    is_of_its_scale = 10 * abs(amount) >= abs(level)
    may_be_a_total = is_near or (clause.has_a_unit and is_of_its_scale)
    if clause.take("spread") == "each" or not may_be_a_total:
        is_aimed_at = clause.has("takes_what") or (clause.has("aims", "value_word") and is_of_its_scale)
        clause.doubt(POSSIBLE if is_aimed_at else 2 * FAINT)
    worse = "down" if instance.sense == "max" else "up"
    if clause.says("direction") == worse and not clause.says("signed") and not clause.says("side"):
        clause.doubt(LIKELY)  # "The margin falls to 50,000" aims at nothing.
    could_be_a_job = 1 <= amount <= len(instance.jobs) and not (clause.says("side") or clause.has_a_unit)
    if clause.says("bare") and could_be_a_job:
        clause.doubt(POSSIBLE)  # "Where did 22 end up?"
    if clause.says("bare") and not (clause.has("framing") or clause.says("side")):
        clause.doubt(LIKELY)
    bound = clause.bound()
    if bound and bound.side != (LEAST if instance.sense == "max" else MOST):
        if is_near:
            goal, side = ("maximises", "above") if instance.sense == "max" else ("minimises", "below")
            raise InputError(f"This problem {goal}, so a target lies {side} a number.")
        return
    how = How.BEAT if bound and bound.is_strict else How.REACH
    yield clause.option(Statement(About.TARGET, amount=amount, how=how))


def improvement(clause: Clause) -> Options:
    """A target that counts from the best plan: "improve by 2%", "lose no more than 500", "within 1% of the best"."""
    better = "up" if clause.instance.sense == "max" else "down"
    direction = clause.take("direction")
    bound = clause.bound()
    is_within = clause.has("within_amount")
    bounds_a_loss = direction not in (None, better) and bound is not None and bound.side == MOST
    is_worse = is_within or bounds_a_loss
    is_better = not is_worse and (direction == better or clause.has("improves"))
    if "value" not in clause.of or not (is_better or is_worse) or clause.says("way") == "to":
        return
    distance = clause.take("other_amount" if is_within else "amount")
    step = distance if is_better else -distance
    best = clause.setting.best.objective
    if clause.take("percent"):
        level = Decimal(within_percent(clause.instance, best, -step))
    else:
        level = Decimal(str(best)) + clause.instance.sign * step
    is_an_aim = clause.has("takes_what", "must") or clause.opens_with_can
    is_of_value = clause.has_a_unit or clause.has("improves")
    if is_within or (is_an_aim and is_of_value):
        guess = 0.0
    elif is_worse or clause.has("improves"):
        guess = LIKELY
    else:
        guess = POSSIBLE
    yield clause.option(Statement(About.TARGET, amount=level, how=How.REACH), guess=guess)


def beat_the_best(clause: Clause) -> Options:
    yield clause.option(Statement(About.TARGET, amount=Decimal(str(clause.setting.best.objective)), how=How.BEAT))


def moves(clause: Clause) -> Options:
    """ "Move no more than 3 orders"."""
    if "jobs" in clause.of and not clause.says("percent") and clause.says("topic") in (None, "in_use"):
        yield from _at_most(clause, About.MOVES)


def unplaced(clause: Clause) -> Options:
    """ "Up to 2 orders can wait"."""
    if "jobs" in clause.of and not clause.says("percent"):
        yield from _at_most(clause, About.UNPLACED)


def _at_most(clause: Clause, about: About) -> Options:
    bound = clause.bound()
    clause.take("spread")
    is_a_bound = bound or clause.take("only") or clause.says("may")
    if (bound and bound.side == LEAST) or clause.amount() > len(clause.instance.places.job):
        return
    most = clause.amount() - 1 if bound and bound.is_strict else clause.amount()
    yield clause.option(Statement(about, amount=most), guess=0 if is_a_bound else LIKELY)


def worst(clause: Clause) -> Options:
    """ "Everyone gets at least a 4", "nobody gets their third choice"."""
    instance = clause.instance
    if clause.jobs() or "value" not in clause.of or clause.says("percent") or clause.says("direction"):
        return
    rank = clause.take("rank")
    good_side = LEAST if instance.sense == "max" else MOST
    if rank is not None and clause.says("side") in (MOST, LEAST):  # "Below second choice" is worse, whatever it counts.
        clause = clause.but(side="better" if clause.says("side") == LEAST else "worse")
        clause.take("rank")
        clause.jobs()
    bound = clause.bound()
    if bound and bound.side != good_side:
        return
    values = instance.scaled_values[instance.allowed]
    if rank is None:
        amount = clause.amount()
        is_a_value = int(values.min()) <= amount.scaleb(instance.value_decimals) <= int(values.max())
        guess = 0 if bound and not bound.is_strict else POSSIBLE
        yield clause.option(Statement(About.WORST, amount=amount), guess=guess if is_a_value else 2 * FAINT)
        return
    levels = sorted(np.unique(values).tolist(), reverse=instance.sense == "max")
    place = len(levels) - 1 if rank < 0 else int(rank) - 1
    excludes_that_rank = bound.is_strict if bound else clause.is_negative()
    if excludes_that_rank:
        place -= 1
    elif not bound and place:  # "Everyone gets their second choice" is no bound.
        clause.doubt(POSSIBLE)
    if 0 <= place < len(levels):
        are_ranks = instance.sense == "min" and levels[: place + 1] == list(range(1, place + 2))
        amount = Decimal(levels[place]).scaleb(-instance.value_decimals)
        yield clause.option(Statement(About.WORST, amount=amount), guess=0 if are_ranks else LIKELY)


def many_choices(clause: Clause) -> Options:
    """ "At least 20 get their first choice". No term bounds that count, so the plan with the most is offered."""
    for name in ("amount", "percent", "side", "rank"):
        clause.take(name)
    if CHOICES in offered_goals(clause.instance):
        yield clause.option(Statement(About.GOAL, name=CHOICES))


def nobody_worse(clause: Clause) -> Options:
    if not clause.jobs() and clause.is_negative():
        yield clause.option(Statement(About.NOBODY_WORSE))


def goal(clause: Clause) -> Options:
    """ "With as few moves as possible", "the least CO2", "margin first"."""
    name = clause.says("goal")
    clause.take("spread")
    if clause.says("topic") not in (None, "in_use"):
        return
    if clause.sentence.has("the_plan_in_use") and clause.instance.current is None:
        clause.doubt(POSSIBLE)
    if name in (LEAST, MOST, None):
        yield from _goal_on_a_total(clause, name)
        return
    clause.take("direction")
    if name in (BALANCE, SLACK) and clause.group("agents").is_all:
        clause.agents()
    if name == SLACK and len(clause.group("agents").numbers) == 1 and not clause.instance.periods:
        name = f"{SLACK}.{clause.agents()[0]}"
    if name in (CHOICES, FAIR) and name not in offered_goals(clause.instance):
        yield clause.option(Statement(About.GOAL, name=BALANCE), guess=POSSIBLE)
        yield clause.option(Statement(About.GOAL, name=WORST), guess=POSSIBLE)
    elif name == PLACED and not clause.instance.optional.all():
        yield clause.option(Statement(About.MAY_WAIT), Statement(About.GOAL, name=name))
    else:
        yield clause.option(Statement(About.GOAL, name=name))


def _goal_on_a_total(clause: Clause, side: str | None) -> Options:
    if measure := clause.measure():
        yield clause.option(Statement(About.GOAL, name=total_goal(side or LEAST, measure)), guess=0 if side else LIKELY)
    elif clause.has("value_word") and side in (None, MOST if clause.instance.sense == "max" else LEAST):
        yield clause.option(Statement(About.GOAL, name=OBJECTIVE))
    elif "size" in clause.of and side:
        guess = LIKELY if clause.has("asking") else 0
        yield clause.option(Statement(About.GOAL, name=total_goal(side, SIZE)), guess=guess)


def draw(clause: Clause) -> Options:
    """A draw needs a seed that its owner chose, so without one it is only offered."""
    seed = clause.take("amount")
    guess = 0 if seed and clause.has("'seed'") else LIKELY
    yield clause.option(Statement(About.DRAW, name=str(seed or 1)), guess=guess)


def different(clause: Clause) -> Options:
    """ "Show me three really different plans within 2%"."""
    if clause.says("percent") and not clause.has("as_good", "within_amount"):
        return
    is_percent = clause.take("percent")
    if clause.has("as_good"):
        count = _DIFFERENT_PLANS
        distance = clause.amount()
    else:
        count = clause.take("amount", _DIFFERENT_PLANS)
        distance = clause.take("other_amount")
    how = How.PERCENT if is_percent or distance is None else How.AMOUNT
    distance = _WITHIN_PERCENT if distance is None else distance
    yield clause.option(Statement(About.DIFFERENT, amount=count, second_amount=distance, how=how))


def plans(clause: Clause) -> Options:
    if not clause.has_a_unit and clause.amount() <= _MOST_PLANS:
        yield clause.option(Statement(About.PLANS, amount=clause.amount()))


def fits(clause: Clause) -> Options:
    """The best plan that fits. Where there is none, its answer says what conflicts, and offers the ways out."""
    clause.take("side")
    yield clause.but(flips=0, why=False).option(Statement(About.FITS))


def least_extra(clause: Clause) -> Options:
    """ "What would it take to make it fit?" """
    clause.take("direction")
    is_about_fitting = clause.has("make_it_fit") or clause.sentence.has("JOB") or clause.sentence.has("AGENT")
    yield clause.option(LEAST_EXTRA, guess=0 if is_about_fitting or clause.setting.assumed.terms else LIKELY)


def repair(clause: Clause) -> Options:
    """ "What are the fewest changes that fix the overbooking?" Only a plan in use can be in need of that."""
    if clause.says("goal") not in (None, CHANGES):
        return
    if clause.instance.current is None:
        yield clause.option(Statement(About.FITS), guess=POSSIBLE)
    else:
        yield clause.option(Statement(About.GOAL, name=CHANGES))


def new_job(clause: Clause) -> Options:
    """A new job or agent is a change to the problem, so it leads to Edit."""
    size = clause.take("amount") if clause.of != {"jobs"} and not clause.says("percent") else None
    value = clause.take("other_amount")
    if clause.of == {"value"} and value is None:
        value = size
        size = None
    yield clause.option(Statement(About.NEW_JOB, jobs=clause.jobs(), amount=size, second_amount=value))


def new_agent(clause: Clause) -> Options:
    size = clause.take("amount") if "capacity" in clause.of and not clause.says("percent") else None
    if any(rule.kind == "max_agents" for rule in clause.instance.rules) and not clause.has("'new'"):
        clause.doubt(POSSIBLE)  # "One more depot" may raise that cap.
    yield clause.option(Statement(About.NEW_AGENT, agents=clause.agents(), amount=size))
