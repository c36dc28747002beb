"""Guesses at a clause about the plan or the problem as a whole."""

from decimal import Decimal

import numpy as np

from elbowroom.model.decimals import plain
from elbowroom_app.language.changes import within_percent
from elbowroom_app.language.typed.about_amounts import counted_from
from elbowroom_app.language.typed.clause import CLEAR, FAINT, LIKELY, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.entries import entry_names
from elbowroom_app.language.typed.limits import has_limits, minimums_of
from elbowroom_app.language.typed.pieces import AMOUNT, PERCENT, SIZE_UNIT, VALUE_UNIT

# The first that fits is the likeliest.
_LOOK_UPS = (
    (Cue.VERSION, "version"), (Cue.IN_USE, "in_use"), (Cue.LOSS, "loss"), (Cue.WORTH, "worth"),
    (Cue.SIZES_OF_JOBS, "sizes"), (Cue.EXTREME_JOB, "extremes"),
    (Cue.BOTTLENECK, "bottleneck"), (Cue.OVERRUN, "overrun"), (Cue.FREE_MOVES, "jobs"), (Cue.RULE, "rule"),
    (Cue.CHECK, "plan"), (Cue.PROVEN, "total"), (Cue.NTH_CHOICE, "choices"), (Cue.PLACED, "placed"),
    (Cue.LOADS, "loads"), (Cue.TOTAL, "total"),
)  # fmt: skip


def whole_plan(clause: Clause) -> Guesses:
    """What the words point to first is answered, and the rest is offered."""
    for rank, guess in enumerate(_pointed_to(clause)):
        yield guess if not rank else type(guess)(min(guess.score, POSSIBLE) - 0.02 * rank, guess.meaning)


def different_plans(clause: Clause) -> Guesses:
    if not clause.has(Cue.DIFFERENT) or clause.has(Cue.SECOND_BEST) or len(clause.amounts) > 2:
        return
    within = next((each for each in clause.amounts if each.tag == PERCENT or each.unit == VALUE_UNIT), None)
    count = next((each.amount for each in clause.amounts if each.tag == AMOUNT and each is not within), Decimal(5))
    best, share = clause.best.objective, Decimal(0 if "as good" in clause.text else 1)
    if within and within.tag == AMOUNT:
        floor = plain(Decimal(str(best)) - clause.instance.sign * within.amount)
    else:
        floor = within_percent(clause.instance, best, within.amount if within else share)
    overtime: list[Pair] = []
    if clause.setting.assumed.terms and clause.best.violation:  # They let it have some, so the others may too.
        overtime = [("budget", Decimal(str(clause.best.violation)))]
    yield clause.guess(CLEAR, ("no_worse_than", floor), ("limit", count), *overtime, page="different")


def newcomer(clause: Clause) -> Guesses:
    """A new job or agent is a change to the problem, so it leads to Edit."""
    for side, cue, size in (("job", Cue.NEW_JOB, "size"), ("agent", Cue.NEW_AGENT, "capacity")):
        if (
            not clause.has(cue)
            or clause.has(Cue.EACH_AGENT, Cue.AT_MOST)
            or (clause.agents and side == "job" and not clause.has(Cue.NEW))
        ):
            continue
        noun = getattr(clause.instance.nouns, side)
        fields: dict[str, object] = {"name": f"New {noun}"}
        if like := (clause.jobs if side == "job" else clause.agents):
            fields["like"] = like[0]
        for each in clause.amounts:
            is_value = each.unit == VALUE_UNIT or (not each.unit and clause.has(Cue.OF_VALUE))
            if each.unit == SIZE_UNIT or (is_value and side == "job"):
                fields[size if each.unit == SIZE_UNIT else "value"] = each.amount
        is_mixed = bool(clause.agents if side == "job" else clause.jobs) or (bool(like) and "lik" not in clause.text)
        is_mixed |= clause.text.startswith(("wher", "when"))
        is_other = "another AGENTS" in clause.text and bool(clause.jobs)
        pairs = [(f"add_{side}.{field}", value) for field, value in fields.items()]
        yield clause.guess(FAINT if is_other else POSSIBLE if is_mixed else CLEAR + 0.1, *pairs, page="edit")


def _pointed_to(clause: Clause) -> Guesses:
    instance, setting, agents = clause.instance, clause.setting, list(range(1, len(clause.instance.agents) + 1))
    is_asked = clause.has(Cue.ASKS) and not setting.supposes and not setting.asks_what_it_takes
    wants_plan = not is_asked or "plan" in clause.text.split()
    if clause.has(Cue.LIFTS, Cue.NOT) or setting.asks_why:
        yield from _lifted(clause, minimums_of(clause, agents))
    if clause.has(Cue.OPENING_COST):
        yield clause.look(POSSIBLE, "earnings")
    if (
        clause.has(Cue.NTH_CHOICE)
        and not is_asked
        and clause.has(Cue.EVERY_AGENT, Cue.EVERY_JOB, Cue.NOT)
        and instance.sense == "min"
    ):
        is_last = "last" in clause.text.split()
        levels = np.unique(instance.scaled_values[instance.allowed])
        rank = instance.objective(instance.sign * levels[-1]) if is_last else clause.rank
        is_ruled_out = clause.is_negated and not clause.has(Cue.ABOVE, Cue.BELOW) and "wors" not in clause.text
        yield clause.guess(LIKELY, ("each_no_worse_than", rank - is_ruled_out), heeds_not=True)
    if clause.has(Cue.FEW_MOVES):
        yield clause.guess(CLEAR, ("order", "changes"), *counted_from(clause))
    if clause.has(Cue.BALANCE):
        yield clause.guess(LIKELY, ("order", "balance"))
    if clause.has(Cue.WORST_OFF):
        yield clause.guess(CLEAR if wants_plan or clause.has(Cue.AS_MUCH) else POSSIBLE, ("order", "worst"))
        yield clause.look(POSSIBLE, "choices")
    if clause.has(Cue.FAIR):
        yield clause.guess(LIKELY if wants_plan and "JOBS" in clause.text else POSSIBLE, ("order", "worst"))
        yield clause.guess(POSSIBLE, ("order", "balance"))
    if clause.has(Cue.MAY_WAIT):
        yield clause.guess(LIKELY, ("optional", "all"), *[("order", "placed")] * (instance.sense == "min"))
    if clause.has(Cue.SECOND_BEST):
        yield clause.guess(LIKELY, ("limit", 2))
    if (
        clause.has(Cue.EXTRA)
        and (clause.has(Cue.WHERE) or "overtim" in clause.text)
        and not clause.has(Cue.DIFFERENT, Cue.LOSS)
    ):
        yield clause.guess(
            LIKELY if clause.has(Cue.WHERE) and not clause.has(Cue.SPARE, Cue.EARNS) else POSSIBLE,
            ("budget", clause.some_extra),
        )
        yield clause.look(POSSIBLE, "bottleneck")
    if clause.has(Cue.SPARE) and wants_plan and (clause.has(Cue.LEAVES) or setting.asks_what_it_takes):
        yield clause.guess(LIKELY, ("order", "slack") if clause.has(Cue.AS_MUCH) else ("slack", clause.least_room))
    if clause.has(Cue.SAFER) and wants_plan:
        yield clause.guess(POSSIBLE, ("slack", clause.least_room))
        yield clause.guess(POSSIBLE, ("order", "balance"))
    if clause.has(Cue.BETTER) and not clause.has(Cue.IN_USE):
        yield clause.guess(LIKELY, ("better_than", Decimal(str(clause.best.objective))))
    asks_for_a_figure = clause.text.startswith("be ") or clause.has(Cue.TOTAL_OF_THE_BEST)
    if clause.has(Cue.BEST) and not asks_for_a_figure and not clause.has(Cue.IN_USE, Cue.DIFFERENT):
        yield clause.guess(LIKELY if not clause.has(Cue.TOTAL) else POSSIBLE)
    if (clause.has(Cue.EARNS) and clause.has(Cue.WHO) and not clause.has(Cue.EXTREME_JOB)) or (
        "per AGENTS" in clause.text and clause.has(Cue.EARNS)
    ):
        yield clause.look(LIKELY, "earnings")
    if clause.measure and (clause.has(Cue.TOTAL) or not has_limits(instance, clause.measure)):
        is_plain = not (setting.supposes or setting.asks_why or clause.has(Cue.UP, Cue.DOWN, Cue.EXTREME, Cue.WHO))
        yield clause.look(LIKELY if is_plain and not clause.has(Cue.EVERY_AGENT) else POSSIBLE, "measures")
    for cue, topic in _LOOK_UPS:
        if clause.has(cue):
            is_broad = cue in (Cue.LOADS, Cue.TOTAL, Cue.PLACED)
            is_doubtful = is_broad and (
                setting.supposes or setting.asks_why or (clause.has(Cue.UP, Cue.DOWN) and cue != Cue.PLACED)
            )
            is_doubtful |= topic == "total" and (clause.has(Cue.EVERY_JOB) or "per" in clause.text.split())
            yield clause.look(
                POSSIBLE if is_doubtful else LIKELY,
                topic,
                heeds_not=topic in ("choices", "loads", "placed", "worth", "loss"),
            )


def _lifted(clause: Clause, minimums: list[int]) -> Guesses:
    rules = list(enumerate(clause.instance.rules, 1))
    if minimums and clause.has(Cue.MINIMUM):
        yield clause.guess(LIKELY, *((f"capacity.{number}", 0) for number in minimums), heeds_not=True)
    caps: list[Pair] = [("lift", number) for number, rule in rules if rule.kind == "max_agents"]
    if caps and "AGENTS" in clause.text and (clause.has(Cue.RULE, Cue.AT_MOST) or "as many" in clause.text):
        yield clause.guess(LIKELY, *caps, heeds_not=True)
    if rules and clause.has(Cue.RULE) and not clause.has(Cue.ASKS):
        kinds = ["apart"] * clause.has(Cue.APART) + ["together"] * clause.has(Cue.TOGETHER)
        if lifted := [("lift", number) for number, rule in rules if rule.kind in kinds or not kinds]:
            # Where rules have names, "the term rule" is one of them, and a recipe's soft limits may be meant too.
            has_others = len(lifted) > 1 or bool(clause.instance.limit_groups)
            is_unclear = has_others and bool(entry_names(clause.instance)) and not clause.has(Cue.EVERY_RULE)
            yield clause.guess(POSSIBLE if is_unclear else LIKELY, *lifted, heeds_not=True)
