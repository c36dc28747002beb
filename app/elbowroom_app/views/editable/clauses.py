"""The words and gaps that say each kind of statement. `statements/terms.py` has what each one means."""

from collections.abc import Callable
from typing import NamedTuple

from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.rules import AGENTS
from elbowroom_app.language.figures import plural
from elbowroom_app.language.look_ups import OF_ONE_PLAN, PLANS, QUESTIONS, least_worth, who_has
from elbowroom_app.language.places import is_told_in_places
from elbowroom_app.language.typed.statements.statement import About, How, Statement
from elbowroom_app.views.editable.gaps import Gaps
from elbowroom_app.views.editable.parts import Choice, Entry, Part, Unseen, one_of

WHAT_IF = "What if"
WHICH_PLAN = "Which plan"


class Wording(NamedTuple):
    opening: str  # A clause that follows one with the same opening does without it.
    parts: list[Part]


def wording_of(statement: Statement, gaps: Gaps) -> Wording:
    wording = _WORDINGS[statement.about](statement, gaps)
    if statement.asks_why and wording.opening == WHAT_IF:
        return Wording("What would it cost if", wording.parts)
    return wording


def _how(statement: Statement, options: dict[str, str], label: str = "How") -> Choice:
    """A statement that does not say goes the first way."""
    how = statement.how or next(iter(options))
    if how not in options:
        raise InputError(f"That sentence can go in these ways only: {', '.join(options)}.")
    return one_of("how", label, how, options)


def _change(statement: Statement, gaps: Gaps, unit: str, may_cap: bool = False) -> list[Part]:
    ways: dict[str, str] = {
        How.PERCENT_LESS: "% less",
        How.PERCENT_MORE: "% more",
        How.LESS: f"{unit} less".strip(),
        How.MORE: f"{unit} more".strip(),
        How.TO: f"{unit} exactly".strip(),
    }
    if may_cap or statement.how == How.AT_MOST:
        ways[How.AT_MOST] = f"{unit} at most".strip()
    return [gaps.number(statement.amount), _how(statement, ways)]


# Changes to the problem


def _capacity(statement: Statement, gaps: Gaps) -> Wording:
    change = _change(statement, gaps, gaps.unit(amount=_one_or_more(statement)), may_cap=True)
    return Wording(WHAT_IF, [*gaps.agents.each(statement.agents), "has", *change, *gaps.when(statement.periods)])


def _limit(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHAT_IF, ["the limit on", gaps.limits(statement.limits), "is", *_change(statement, gaps, "")])


def _size(statement: Statement, gaps: Gaps) -> Wording:
    jobs = gaps.jobs.each(statement.jobs)
    agents = gaps.agents.each(statement.agents, "any")
    change = _change(statement, gaps, gaps.unit(amount=_one_or_more(statement)))
    return Wording(WHAT_IF, [*jobs, "takes", *change, "on", *agents, *gaps.when(statement.periods)])


def _value(statement: Statement, gaps: Gaps) -> Wording:
    jobs = gaps.jobs.each(statement.jobs)
    agents = gaps.agents.each(statement.agents, "any")
    change = _change(statement, gaps, _value_unit(gaps))
    return Wording(WHAT_IF, [f"the {_value_noun(gaps)} of", *jobs, "on", *agents, "is", *change])


def _close(statement: Statement, gaps: Gaps) -> Wording:
    is_everyone_away = statement.periods and not statement.agents
    agents = gaps.agents.all(()) if is_everyone_away else gaps.agents.named(statement.agents)
    return Wording(WHAT_IF, ["we do without", *agents, *gaps.when(statement.periods)])


def _drop(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHAT_IF, ["we drop", *gaps.jobs.named(statement.jobs)])


def _lift(statement: Statement, gaps: Gaps) -> Wording:
    if statement.name not in gaps.rules:
        raise InputError("This problem has no such rule.")
    return Wording(WHAT_IF, ["we lift the rule", one_of("name", "Rule", statement.name, gaps.rules)])


def _may_wait(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHAT_IF, [*gaps.jobs.each(statement.jobs, "any"), "is free to be left out"])


# Demands on the plan


def _place(statement: Statement, gaps: Gaps) -> Wording:
    jobs = gaps.jobs.named(statement.jobs)
    agents = gaps.agents.named(statement.agents, "or")
    if statement.asks_why:
        return Wording("", [_how(statement, {How.YES: "Why not", How.NO: "Why"}, "Question"), *jobs, "on", *agents])
    return Wording(WHAT_IF, [*jobs, _must(statement), "be on", *agents])


def _left_out(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHAT_IF, [*gaps.jobs.named(statement.jobs), _must(statement), "be left out"])


def _must(statement: Statement) -> Choice:
    return _how(statement, {How.YES: "must", How.NO: "must not"})


def _pairing(statement: Statement, gaps: Gaps) -> Wording:
    how = _how(statement, {How.NO: "apart", How.YES: "together"})
    return Wording(WHAT_IF, [*gaps.jobs.one_by_one(statement.jobs), "must stay", how])


def _bound(statement: Statement, gaps: Gaps) -> Wording:
    ways: dict[str, str] = {
        How.EACH_AT_MOST: "each have at most",
        How.EACH_AT_LEAST: "each have at least",
        How.AT_MOST: "together have at most",
        How.AT_LEAST: "together have at least",
    }
    is_most = statement.how in (How.AT_MOST, How.EACH_AT_MOST)
    how = _how(statement, ways)
    if statement.name == AGENTS:  # One agent alone is in use or is not.
        how = one_of("how", "How", How.AT_MOST if is_most else How.AT_LEAST, ways)
    elif len(statement.agents) == 1:
        ways |= {How.EACH_AT_MOST: "have at most", How.EACH_AT_LEAST: "have at least"}
        how = one_of("how", "How", How.EACH_AT_MOST if is_most else How.EACH_AT_LEAST, ways)
    agents = gaps.agents.all(statement.agents)
    amount: list[Part] = [gaps.number(statement.amount), gaps.measure(statement.name, is_one=statement.amount == 1)]
    return Wording(WHAT_IF, [*agents, "must", how, *amount, "counting", *gaps.jobs.all(statement.jobs)])


def _total(statement: Statement, gaps: Gaps) -> Wording:
    how = _how(statement, {How.AT_MOST: "at most", How.AT_LEAST: "at least"})
    return Wording(WHAT_IF, ["the total of", gaps.total(statement.name), "is", how, gaps.number(statement.amount)])


def _least_load(statement: Statement, gaps: Gaps) -> Wording:
    amount = _amount_or_share(statement, gaps, are_jobs=is_told_in_places(gaps.instance))
    when = "over all periods" if gaps.instance.periods else ""
    return Wording(WHAT_IF, [*gaps.agents.each(statement.agents), "must have a load of at least", *amount, when])


def _room(statement: Statement, gaps: Gaps) -> Wording:
    amount = _amount_or_share(statement, gaps)
    return Wording(WHICH_PLAN, ["leaves", *amount, "spare on", *_limited(statement, gaps), *_when(statement, gaps)])


def _over(statement: Statement, gaps: Gaps) -> Wording:
    amount = _amount_or_share(statement, gaps)
    return Wording(WHAT_IF, [*_limited(statement, gaps), "may go over by at most", *amount, *_when(statement, gaps)])


def _extra(statement: Statement, gaps: Gaps) -> Wording:
    units = _unit_of_limits(statement, gaps, _one_or_more(statement), "extra")
    amount: list[Part] = [gaps.number(statement.amount), units]
    among = _limited(statement, gaps, is_each=False)
    return Wording("Where should", [*amount, "go, among", *among, *_when(statement, gaps)])


def _price(statement: Statement, gaps: Gaps) -> Wording:
    one = f"an {_unit_of_limits(statement, gaps, 1, 'extra')} on"
    price: list[Part] = [gaps.number(statement.amount), _value_unit(gaps)]
    return Wording(WHAT_IF, [one, *_limited(statement, gaps), *_when(statement, gaps), "costs", *price])


def _limited(statement: Statement, gaps: Gaps, is_each: bool = True) -> list[Part]:
    """The limits that it names, or else its agents."""
    if statement.limits:
        return [gaps.limits(statement.limits)]
    agents = gaps.agents.each(statement.agents) if is_each else gaps.agents.all(statement.agents)
    return [*agents, Unseen("name", statement.name)]


def _when(statement: Statement, gaps: Gaps) -> list[Part]:
    return [] if statement.limits and not statement.periods else gaps.when(statement.periods)


def _unit_of_limits(statement: Statement, gaps: Gaps, amount: int = 2, adjective: str = "") -> str:
    if statement.limits:  # Another limit may be picked, which has another unit.
        return f"{adjective} {'unit' if amount == 1 else 'units'}".strip()
    return gaps.unit(statement.name, amount, adjective)


def _amount_or_share(statement: Statement, gaps: Gaps, are_jobs: bool = False) -> list[Part]:
    share = "% of the limit" if statement.limits else "% of capacity"
    units = _unit_of_limits(statement, gaps, _one_or_more(statement))
    if are_jobs:
        units = _counted(gaps.words.job_noun, statement)
    unit = _how(statement, {How.AMOUNT: units, How.PERCENT: share}, "Unit")
    return [gaps.number(statement.amount), unit]


def _target(statement: Statement, gaps: Gaps) -> Wording:
    how = _how(statement, {How.BEAT: f"get {gaps.words.beyond}", How.REACH: "reach"})
    return Wording("What does it take to", [how, gaps.number(statement.amount), _value_unit(gaps)])


def _worst(statement: Statement, gaps: Gaps) -> Wording:
    words = gaps.words
    demand = f"no {words.job_noun} may have its {_value_noun(gaps)} {words.short}"
    return Wording(WHAT_IF, [demand, gaps.number(statement.amount), _value_unit(gaps)])


def _unplaced(statement: Statement, gaps: Gaps) -> Wording:
    if gaps.instance.takes_several:
        missing = f"{_counted('place', statement)} may stay unfilled"
    else:
        missing = f"{_counted(gaps.words.job_noun, statement)} may be left out"
    return Wording(WHAT_IF, ["at most", gaps.number(statement.amount), missing])


def _moves(statement: Statement, gaps: Gaps) -> Wording:
    moving = f"{_counted(gaps.words.job_noun, statement)} may move from {_earlier_plan(gaps)}"
    return Wording(WHAT_IF, ["at most", gaps.number(statement.amount), moving])


def _nobody_worse(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHAT_IF, [f"no {gaps.words.job_noun} may be worse off than in {_earlier_plan(gaps)}"])


# Which plans come first


def _goal(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHICH_PLAN, ["has", gaps.goal(statement.name)])


def _draw(statement: Statement, gaps: Gaps) -> Wording:
    seed = Entry("name", "Seed", statement.name)
    return Wording(WHICH_PLAN, ["wins a draw with the seed", seed, *gaps.priority(statement.priority)])


def _plans(statement: Statement, gaps: Gaps) -> Wording:
    return Wording("Which are", ["the first", gaps.number(statement.amount), _counted("plan", statement)])


def _different(statement: Statement, gaps: Gaps) -> Wording:
    how_many = gaps.number(statement.amount, label="How many")
    distance = gaps.number(statement.second_amount, "second_amount", "How far from the best")
    unit = _how(statement, {How.AMOUNT: _value_unit(gaps) or "in all", How.PERCENT: "%"}, "Unit")
    return Wording("Which", [how_many, "plans are really different, within", distance, unit, "of the best"])


def _fits(statement: Statement, gaps: Gaps) -> Wording:
    return Wording(WHICH_PLAN, ["is the best that fits, or why does none"])


# Other pages


def _look(statement: Statement, gaps: Gaps) -> Wording:
    wording = _topic(statement, gaps)
    if statement.how and statement.name in OF_ONE_PLAN:
        return Wording(wording.opening, [*wording.parts, "in", _how(statement, PLANS, "Plan")])
    return wording


def _topic(statement: Statement, gaps: Gaps) -> Wording:
    topic = Unseen("name", statement.name)
    when = gaps.when(statement.periods)
    match statement.name:
        case "job":
            return Wording(who_has(gaps.words), [topic, *gaps.jobs.named(statement.jobs)])
        case "agent":
            return Wording("What does the plan give", [topic, *gaps.agents.named(statement.agents), *when])
        case "pair":
            pair = [*gaps.jobs.named(statement.jobs), "on", *gaps.agents.each(statement.agents)]
            return Wording("What are the figures for", [topic, *pair])
        case "loads":
            return Wording(f"How full is each {gaps.words.agent_noun}", [topic, *when])
        case "over":
            return Wording("Who is over a limit", [topic, *when])
    words = gaps.words
    terms = {
        "job": words.job_noun,
        "agent": words.agent_noun,
        "value": _value_noun(gaps),
        "least_worth": least_worth(words),
    }
    questions = {}
    for name, question in QUESTIONS.items():
        if name not in ("job", "agent", "pair", "loads", "over"):
            questions[name] = question.format(**terms).removesuffix("?")
    if statement.name not in questions:
        raise InputError("There is no such look-up.")
    return Wording("", [one_of("name", "Question", statement.name, questions)])


def _new_job(statement: Statement, gaps: Gaps) -> Wording:
    like = gaps.jobs.one_or_none(statement.jobs, "no other")
    size: list[Part] = [gaps.number(statement.amount, label="Size", blank="some"), gaps.unit()]
    value: list[Part] = [
        gaps.number(statement.second_amount, "second_amount", gaps.words.noun, "some"),
        _value_unit(gaps),
    ]
    parts: list[Part] = ["like", like, "of", *size, f"that {gaps.words.pair_worth}", *value]
    return Wording(f"Can we add a new {gaps.words.job_noun}", parts)


def _new_agent(statement: Statement, gaps: Gaps) -> Wording:
    like = gaps.agents.one_or_none(statement.agents, "no other")
    capacity: list[Part] = [gaps.number(statement.amount, label="Capacity", blank="some"), gaps.unit()]
    return Wording(f"Can we add a new {gaps.words.agent_noun}", ["like", like, "with", *capacity])


def _one_or_more(statement: Statement) -> int:
    """A number that takes the same form of a noun as the statement's amount."""
    return 1 if statement.amount == 1 else 2


def _counted(noun: str, statement: Statement) -> str:
    return noun if statement.amount == 1 else plural(noun)


def _value_noun(gaps: Gaps) -> str:
    return gaps.instance.nouns.value or gaps.words.noun.lower()


def _value_unit(gaps: Gaps) -> str:
    return isolated(gaps.instance.value_unit)


def _earlier_plan(gaps: Gaps) -> str:
    return "the best plan" if gaps.instance.current is None else "the plan in use"


_WORDINGS: dict[About, Callable[[Statement, Gaps], Wording]] = {
    About.CAPACITY: _capacity,
    About.LIMIT: _limit,
    About.SIZE: _size,
    About.VALUE: _value,
    About.CLOSE: _close,
    About.DROP: _drop,
    About.LIFT: _lift,
    About.MAY_WAIT: _may_wait,
    About.PLACE: _place,
    About.LEFT_OUT: _left_out,
    About.PAIRING: _pairing,
    About.BOUND: _bound,
    About.TOTAL: _total,
    About.LEAST_LOAD: _least_load,
    About.ROOM: _room,
    About.OVER: _over,
    About.EXTRA: _extra,
    About.PRICE: _price,
    About.TARGET: _target,
    About.WORST: _worst,
    About.UNPLACED: _unplaced,
    About.MOVES: _moves,
    About.NOBODY_WORSE: _nobody_worse,
    About.GOAL: _goal,
    About.DRAW: _draw,
    About.PLANS: _plans,
    About.DIFFERENT: _different,
    About.FITS: _fits,
    About.LOOK: _look,
    About.NEW_JOB: _new_job,
    About.NEW_AGENT: _new_agent,
    About.OR: lambda statement, gaps: Wording("", []),
}
