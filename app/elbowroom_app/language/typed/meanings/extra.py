"""Clauses about room to spare, and about going beyond the capacities: how far, where, and at what price."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.figure_change import Change
from elbowroom.model.goals import VIOLATION
from elbowroom_app.language.typed.meanings.clause import FAINT, LIKELY, MOST, POSSIBLE, Bound, Clause, Options
from elbowroom_app.language.typed.meanings.further import changed
from elbowroom_app.language.typed.statements.statement import About, How, Statement

LEAST_EXTRA = Statement(About.GOAL, name=VIOLATION)


def room(clause: Clause) -> Options:
    """ "Keep 2 hours spare on Harbour", "a 10% buffer", "which plan leaves room everywhere"."""
    bound = clause.bound()
    if not clause.has("spare", "safer", "'leave'") or not _counts_load(clause):
        return
    if bound and bound.side == MOST:  # No term keeps the room small.
        return
    statement = _about_limits(clause, About.ROOM)
    is_shared = clause.take("spread") == "together" and len(statement.agents) != 1
    is_unnamed = not clause.says("agents") and not clause.says("spread") and clause.agents_elsewhere
    may_be_a_verb = not clause.has("spare", "safer")  # In "2 students leave Robots", nothing is left spare.
    may_only_ask = clause.has("'got'") and clause.says("amount") is None  # "Anyone got room?"
    if is_shared:
        clause.doubt(FAINT)
    elif is_unnamed or may_be_a_verb or may_only_ask:
        clause.doubt(LIKELY)
    amount = clause.take("amount", clause.least_room)
    yield clause.option(replace(statement, amount=amount, how=How.PERCENT if clause.take("percent") else How.AMOUNT))


def overtime(clause: Clause) -> Options:
    """ "Harbour can go 2 hours over" allows it. "Harbour does 2 hours of overtime" is more capacity."""
    bound = clause.bound()
    is_beyond = clause.has("over", "overtime") or (clause.take("direction") == "up" and bound)
    if not is_beyond or not _may_be_extra(clause, bound):
        return
    clause.take("direction")
    statement = _about_limits(clause, About.OVER)
    if clause.take("spread") == "together" and len(statement.agents) != 1:  # That is `shared_extra`.
        return
    if clause.group("agents").is_picked and len(statement.agents) != 1 and not clause.says("spread"):
        clause.doubt(LIKELY)
    is_percent = clause.take("percent")
    if not (clause.says("agents") or clause.says("spread") or is_percent):  # It is more likely for all together.
        clause.doubt(POSSIBLE)
    allowed = replace(statement, amount=clause.amount(), how=How.PERCENT if is_percent else How.AMOUNT)
    is_an_allowance = bool(bound or clause.take("only") or clause.has("over") or statement.name)
    if clause.has("over") and not (bound or clause.says("may") or clause.has("'go'", "'run'")):  # It may be so now.
        clause.doubt(LIKELY)
    is_a_pace = is_percent and clause.has("over") and not clause.says("may")  # "Harbour overruns by 10%"
    may_be_an_allowance = is_an_allowance or clause.says("may")  # "Allow 5 hours of overtime"
    yield clause.option(allowed, guess=0 if may_be_an_allowance and not is_a_pace else POSSIBLE)
    if not statement.name:
        change = Change("percent" if is_percent else "by", clause.amount())
        more = changed(clause, replace(statement, about=About.CAPACITY), change)
        yield clause.option(more, guess=POSSIBLE if is_an_allowance else 0)


def no_overtime(clause: Clause) -> Options:
    """ "Without giving Harbour more hours", "overtime only on Airport"."""
    if not _counts_load(clause):
        return
    if clause.says("of_the_extra") and not (clause.sentence.has("extra") and clause.is_negative()):
        return  # "10 hours of overtime, but none for Harbour"
    clause.take("direction")
    statement = replace(_about_limits(clause, About.OVER), amount=Decimal(0))
    if clause.is_negative():
        is_everywhere = not (statement.agents or statement.periods or statement.name)
        yield clause.option(replace(statement, about=About.EXTRA) if is_everywhere else statement)
    elif clause.take("only") and statement.agents:
        others = clause.agents_but(statement.agents)
        yield clause.option(replace(statement, agents=others), LEAST_EXTRA, guess=0 if others else FAINT)
    elif statement.agents:
        more = changed(clause, replace(statement, about=About.CAPACITY), Change("by", clause.some_extra))
        yield clause.option(more, guess=POSSIBLE)
    else:
        yield clause.option(LEAST_EXTRA, guess=POSSIBLE)
        yield clause.option(replace(statement, about=About.EXTRA, amount=clause.some_extra), guess=POSSIBLE)


def shared_extra(clause: Clause) -> Options:
    """ "Where should 5 extra hours go?", "Harbour and Hillside share 10 extra hours"."""
    asks_where = clause.has("where", "which_agent")
    is_beyond = clause.take("direction") == "up" or clause.has("over", "overtime") or asks_where
    is_beyond |= clause.says("spread") == "together" and clause.sentence.has("extra")
    is_beyond |= clause.has("'buy'") and clause.sentence.has("rate")
    bound = clause.bound()
    if not is_beyond or not _may_be_extra(clause, bound):
        return
    is_too_much = clause.amount() > sum(clause.instance.capacities) and not (asks_where and clause.has_a_unit)
    if clause.says("percent") or clause.has("spare") or is_too_much:
        return
    statement = _about_limits(clause, About.EXTRA)
    spread = clause.take("spread")
    clause.take("only")
    if len(statement.agents) == 1 or spread == "each":
        return
    if clause.has("evenly") or (clause.sentence.has("rate") and not clause.has_a_unit):  # It may be another price.
        clause.doubt(POSSIBLE)
    if spread is None and clause.has("exception") and not clause.has("every"):  # "10 extra hours, but not on Harbour"
        spread = "together"
    if spread != "together" and not asks_where:
        if clause.says("agents"):
            clause.doubt(LIKELY if clause.group("agents").is_picked else POSSIBLE)
        elif clause.has_names_elsewhere and not bound:  # They may be for that job or agent.
            clause.doubt(2 * POSSIBLE if clause.has("holds", "gives") else LIKELY)
    is_of_capacity = clause.has("UNIT", "about", "over", "overtime") or (asks_where and clause.has("more"))
    clause.doubt(0 if is_of_capacity else POSSIBLE)
    yield clause.option(replace(statement, amount=clause.amount()))


def where_extra(clause: Clause) -> Options:
    """ "Where should extra capacity go?" has no amount, so a few steps of the sizes stand in."""
    clause.take("direction")
    if not _counts_load(clause):
        return
    if clause.sentence.has("rate"):  # The price says how much.
        yield clause.option()
        return
    yield clause.option(replace(_about_limits(clause, About.EXTRA), amount=clause.some_extra), guess=LIKELY)
    yield clause.option(Statement(About.LOOK, name="bottleneck"), guess=LIKELY)


def price(clause: Clause) -> Options:
    """ "Overtime at 60 an hour"."""
    if clause.says("percent") or clause.take("direction") == "down":
        return
    if clause.says("of_the_price"):  # "50 an hour, but 90 on Airport"
        if clause.sentence.has("rate") and not clause.has("UNIT") and not clause.says("direction"):
            statement = Statement(About.PRICE, agents=clause.agents(), periods=clause.periods(), amount=clause.amount())
            yield clause.option(statement)
        return
    clause.take("only")
    is_for_extra = clause.has("over", "overtime", "more") or clause.sentence.has("extra")
    is_for_extra |= clause.sentence.has("where") and clause.sentence.has("trend")  # "Where should we add capacity"
    is_a_rate = clause.has("rate") or clause.take("spread") == "each"
    if not is_for_extra:
        clause.doubt(POSSIBLE)
    if not is_a_rate and not clause.has("value_word"):
        clause.doubt(POSSIBLE)
    yield clause.option(replace(_about_limits(clause, About.PRICE), amount=clause.amount()))


def _may_be_extra(clause: Clause, bound: Bound | None) -> bool:
    """Extra capacity is added, and has only a most."""
    if clause.says("direction") == "down" or clause.says("way") == "to":
        return False
    return _counts_load(clause) and (bound is None or bound.side == MOST)


def _counts_load(clause: Clause) -> bool:
    counts_places = "jobs" in clause.of and clause.sentence.vocabulary.jobs_are_places
    return counts_places or "capacity" in clause.of or clause.of == {"measure"}


def _about_limits(clause: Clause, about: About) -> Statement:
    return Statement(about, agents=clause.agents(), periods=clause.periods(), name=clause.measure() or "")
