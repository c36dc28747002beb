"""Guesses at a clause with an amount that is about the whole plan: targets, budgets, prices and counts."""

from decimal import Decimal

from elbowroom.model.errors import InputError
from elbowroom.model.rules import SIZE
from elbowroom.query.terms.moves import CURRENT
from elbowroom_app.language.changes import within_percent
from elbowroom_app.language.typed.clause import CLEAR, FAINT, LIKELY, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.limits import has_limits, jobs_are_places, limits_of
from elbowroom_app.language.typed.pieces import AGENTS, JOBS, OTHER_UNIT, SIZE_UNIT, VALUE_UNIT


def target(clause: Clause) -> Guesses:
    amount, instance, best = clause.amount.amount, clause.instance, clause.setting.best
    if (
        "U be cost" in clause.text
        or (clause.measure and not has_limits(instance, clause.measure))
        or clause.amount.unit not in ("", VALUE_UNIT)
        or clause.has(Cue.MAY_RUN_OVER, Cue.PER_UNIT, Cue.EVERY_AGENT, Cue.EVERY_JOB, Cue.DIFFERENT)
    ):
        return
    level = Decimal(str(best.objective)) if best else amount
    is_near = not clause.is_percent and abs(amount - level) <= abs(level) / 2
    is_value = clause.amount.unit == VALUE_UNIT or clause.has(Cue.TOTAL)
    is_step = (clause.has(Cue.IMPROVES) or clause.direction == instance.sign) and (
        clause.has(Cue.STEP_THAN) or not clause.has(Cue.SETS, Cue.BEATS, Cue.UPWARDS, Cue.DOWNWARDS)
    )
    if (is_step or (clause.has(Cue.IMPROVES) and clause.has(Cue.CHANGES_BY))) and not is_near:
        is_aimed = clause.has(Cue.IMPROVES) or (
            (is_value or clause.setting.asks_what_it_takes) and not clause.setting.supposes
        )
        reached = Decimal(str(clause.best.objective)) + instance.sign * abs(amount)
        floor = within_percent(instance, clause.best.objective, -abs(amount)) if clause.is_percent else reached
        yield clause.guess(CLEAR if is_aimed else FAINT + 0.1, ("no_worse_than", floor))
    if clause.is_percent or (is_step and not is_near):
        return
    right, wrong = (Cue.UPWARDS, Cue.DOWNWARDS)[:: instance.sign]
    may_compare = not clause.has(Cue.LANDS_ON)  # In "going over on hours to hit 54,500", "over" is about the hours.
    is_compared = may_compare and clause.has(right, Cue.BEATS)
    is_aimed = clause.has(Cue.AIMS) or (clause.setting.asks_what_it_takes and is_near)
    if (
        may_compare
        and clause.has(wrong)
        and not clause.is_negated
        and is_aimed
        and (is_near or (is_value and not clause.has(Cue.MAY_RUN_OVER)))
    ):
        goal, side = ("maximises", "above") if instance.sense == "max" else ("minimises", "below")
        raise InputError(f"This problem {goal}, so a target lies {side} a number.")
    signs = (
        is_near
        + is_value
        + is_compared
        + is_aimed * (1 + clause.setting.asks_what_it_takes)
        + (len(clause.pieces) > 1 and is_near)
    )
    signs *= not (clause.setting.asks_where_to_add and clause.has(Cue.AT_A_PRICE))
    is_strict = is_compared and not clause.has(Cue.INCLUSIVE) and not clause.is_negated
    is_remote = 10 * abs(amount) < abs(level) and not is_compared  # More likely an amount of something else
    score = CLEAR if signs > 1 and not is_remote else POSSIBLE if signs else FAINT
    yield clause.guess(score, ("better_than" if is_strict else "no_worse_than", amount), heeds_not=clause.has(wrong))


def price(clause: Clause) -> Guesses:
    unit = clause.amount.unit
    is_rate = clause.has(Cue.PER_UNIT) or (
        unit in ("", VALUE_UNIT) and "overtim" in clause.text and clause.has(Cue.OF_VALUE)
    )
    is_rate |= "U be cost" in clause.text
    is_rate |= clause.setting.asks_where_to_add and clause.has(Cue.AT_A_PRICE)
    if is_rate and (unit in ("", VALUE_UNIT) or clause.text.endswith("cost N U")) and not clause.is_percent:
        instance = clause.instance
        agents = clause.agents or list(range(1, len(instance.agents) + 1)) * bool(instance.extra_limits)
        keys = [f"price.{number}" for number in limits_of(clause, agents, clause.measure or SIZE, False)] or ["price"]
        yield clause.guess(CLEAR, *((key, clause.amount.amount) for key in keys))


def budget(clause: Clause) -> Guesses:
    if (
        clause.amount.unit not in ("", SIZE_UNIT, JOBS, OTHER_UNIT)
        or clause.is_percent
        or clause.has(Cue.PER_UNIT, Cue.COSTS)
        or (clause.has(Cue.EACH_AGENT, Cue.OF_PACE) and not clause.has(Cue.IN_ALL, Cue.SHARED_OUT))
    ):
        return
    is_capped = clause.has(Cue.AT_MOST) and clause.setting.asks_what_it_takes and not clause.has(Cue.MOVES, Cue.BELOW)
    if (
        clause.has(Cue.EXTRA, Cue.WHERE) and clause.direction >= 0 and not clause.has(Cue.MOVES, Cue.NEW_JOB)
    ) or is_capped:
        is_of_size = clause.amount.unit == SIZE_UNIT or (
            not clause.amount.unit
            and (
                is_capped
                or clause.has(Cue.MAY_RUN_OVER)
                or (clause.has(Cue.WHERE) and clause.has(Cue.EXTRA))
                or "capacity" in clause.text
            )
        )
        is_of_size |= clause.amount.unit == JOBS and jobs_are_places(clause) and clause.has(Cue.IN_ALL)
        is_per_job = clause.has(Cue.EVERY_JOB) and not clause.has(Cue.SHARED_OUT)
        score = LIKELY if is_of_size and not is_per_job else POSSIBLE - 0.1
        # Extra hours do not pay for missing a minimum, or for more of another measure.
        limits = enumerate(clause.instance.limits, 1)
        held = [(f"budget.{n}", 0) for n, each in limits if each.is_minimum or each.measure != SIZE]
        is_extra = clause.amount.unit == SIZE_UNIT or "overtim" in clause.text
        yield clause.guess(score, ("budget", clause.amount.amount), *held * is_extra, heeds_not=clause.has(Cue.AT_MOST))


def counts(clause: Clause) -> Guesses:
    amount, unit, instance = clause.amount.amount, clause.amount.unit, clause.instance
    if clause.is_percent or amount != int(amount) or amount < 0:
        return
    most = amount - (clause.has(Cue.BELOW) and not clause.is_negated and amount > 0)
    if clause.has(Cue.MOVES) and unit in ("", JOBS, OTHER_UNIT):
        score = CLEAR if unit or amount <= len(instance.jobs) else FAINT
        yield clause.guess(score, ("max_changes", most), *counted_from(clause), heeds_not=clause.has(Cue.AT_MOST))
    elif unit == AGENTS or (not unit and clause.text.endswith("AGENTS to N")):
        if clause.has(Cue.NEW_AGENT):
            return
        if clause.has(Cue.ALL_RUN) and amount == len(instance.agents):
            lifted = [("lift", n) for n, rule in enumerate(instance.rules, 1) if rule.kind == "max_agents"]
            yield clause.guess(LIKELY, ("min_jobs", 1), *lifted)
        elif clause.has(Cue.SETS, Cue.AT_MOST) or not (clause.direction or clause.has(Cue.UNUSED)):
            standing = [
                ("lift", n)
                for n, rule in enumerate(instance.rules, 1)
                if rule.kind == "max_agents" and rule.count < most
            ]
            is_exact = clause.has(Cue.AT_LEAST) or "all N" in clause.text
            yield clause.guess(
                POSSIBLE if is_exact else LIKELY, ("max_agents", most), *standing, heeds_not=clause.has(Cue.AT_MOST)
            )
        elif clause.direction < 0 or clause.has(Cue.UNUSED):
            used = len({agent for job in range(1, len(instance.jobs) + 1) for agent in clause.team_of(job)})
            yield clause.guess(POSSIBLE + 0.1, ("max_agents", max(0, used - amount)))
            yield clause.look(POSSIBLE + 0.05, "loss")
    elif unit == JOBS and clause.has(Cue.LEFT_OUT, Cue.MAY_WAIT, Cue.DROPS):
        yield clause.guess(
            LIKELY if clause.has(Cue.AT_MOST, Cue.MAY_WAIT) else POSSIBLE,
            ("optional", "all"),
            ("unplaced", most),
            heeds_not=clause.has(Cue.AT_MOST),
        )
    if clause.has(Cue.SECOND_BEST) and not unit and amount and not clause.has(Cue.EVERY_AGENT, Cue.EVERY_JOB):
        yield clause.guess(LIKELY, ("limit", amount))


def worst_allowed(clause: Clause) -> Guesses:
    is_of_each = clause.has(Cue.EVERY_JOB, Cue.EVERYONE) or (
        clause.has(Cue.EVERY_AGENT) and "AGENTS" not in clause.text
    )
    if not is_of_each or clause.amount.unit not in ("", VALUE_UNIT) or clause.is_percent or clause.has(Cue.PER_UNIT):
        return
    is_of_value = clause.has(Cue.OF_VALUE) or (clause.has(Cue.EVERYONE) and jobs_are_places(clause))
    if clause.has(Cue.WORSE) or (is_of_value and clause.has(Cue.AT_LEAST, Cue.AT_MOST)):
        is_bound = clause.has(Cue.AT_LEAST, Cue.AT_MOST) or any(
            word in clause.text for word in ("wors", "top", "better")
        )
        yield clause.guess(
            CLEAR if is_bound else POSSIBLE, ("each_no_worse_than", clause.amount.amount), heeds_not=True
        )


def counted_from(clause: Clause) -> list[Pair]:
    """People who speak of moves mean from the plan in use, where there is one."""
    return [("near", CURRENT)] * (clause.instance.current is not None)
