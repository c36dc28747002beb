"""The query terms that one statement amounts to."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.query.terms.group_limits import GroupBound
from elbowroom.query.terms.limits import Budget, Price
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.pairs import NO_AGENT
from elbowroom_app.language.changes import Pairs, change, within_percent
from elbowroom_app.language.typed.statements.limits import (
    amount_of,
    every_agent,
    in_periods,
    other_limits,
    own_limits,
)
from elbowroom_app.language.typed.statements.statement import About, How, Setting, Statement

Terms = Callable[[Statement, Setting], Pairs]


def terms_of(statement: Statement, setting: Setting) -> Pairs:
    """Raises `InputError` for a statement that cannot be."""
    return _TERMS[statement.about](statement, setting)


# Changes to the problem's figures


def _capacity(statement: Statement, setting: Setting) -> Pairs:
    instance = setting.instance
    # To give an agent a capacity opens it again, which a change to its whole team does not mean.
    agents = [agent for agent in statement.agents if agent not in setting.assumed.closed] or statement.agents
    if statement.how == How.AT_MOST:  # It gives no hours to a week of leave.
        limits = in_periods(instance, agents or every_agent(instance), statement.periods)
        higher = [limit for limit in limits if amount_of(instance, limit) > statement.figure]
        if not higher:
            raise InputError(f"No capacity there is above {plain(statement.figure)}, so that would change nothing.")
        if higher != limits:
            return _changed(_keys("capacity", higher), statement, setting)
    if agents:
        limits = in_periods(instance, agents, statement.periods) if statement.periods else list(agents)
        return _changed(_keys("capacity", limits), statement, setting)
    return _changed(_keys("period_capacities", statement.periods) or ["capacities"], statement, setting)


def _limit(statement: Statement, setting: Setting) -> Pairs:
    return _changed(_keys("capacity", _some(statement.limits, "limit")), statement, setting)


def _table(statement: Statement, setting: Setting) -> Pairs:
    field = statement.about.value
    periods = [f".{period}" for period in statement.periods]
    prefix = "period_" if periods else ""
    if statement.jobs and statement.agents:
        pairs = [(job, agent) for job in statement.jobs for agent in statement.agents]
        allowed = [(job, agent) for job, agent in pairs if setting.instance.allowed[agent - 1, job - 1]]
        # If none is allowed, the first one's term is refused with the reason.
        keys = [f"{field}.{job}.{agent}" for job, agent in allowed or pairs[:1]]
    elif statement.jobs:
        keys = _keys("period_job_sizes" if periods else f"{field}s", statement.jobs)
    else:
        keys = _keys(f"{prefix}agent_{field}s", statement.agents) or [f"{prefix}{field}s"]
    return _changed([key + period for key in keys for period in periods or [""]], statement, setting)


def _changed(keys: list[str], statement: Statement, setting: Setting) -> Pairs:
    """One figure is refused below zero. Among many, one that would fall there just stops."""
    if len(keys) == 1 and keys[0].partition(".")[0] in ("capacity", "size", "value"):
        return change(setting.instance, keys[0], *statement.change)
    return [(key, str(statement.change)) for key in keys]


def _close(statement: Statement, setting: Setting) -> Pairs:
    if not statement.periods:
        return _each("close", _some(statement.agents, setting.instance.nouns.agent))
    limits = in_periods(setting.instance, statement.agents or every_agent(setting.instance), statement.periods)
    return [(key, "0") for key in _keys("capacity", limits)]


def _drop(statement: Statement, setting: Setting) -> Pairs:
    return _each("drop", _some(statement.jobs, setting.instance.nouns.job))


def _lift(statement: Statement, setting: Setting) -> Pairs:
    key, _, text = statement.name.partition("=")
    if key not in ("lift", "lift_limits"):
        raise InputError("Choose the rule to do without.")
    return [(key, text)]


def _may_wait(statement: Statement, setting: Setting) -> Pairs:
    return _each("optional", statement.jobs) or [("optional", "all")]


# Demands on the plan


def _place(statement: Statement, setting: Setting) -> Pairs:
    nouns = setting.instance.nouns
    keys = _keys("force" if statement.how == How.YES else "forbid", _some(statement.jobs, nouns.job))
    return [(key, str(agent)) for key in keys for agent in _some(statement.agents, nouns.agent)]


def _left_out(statement: Statement, setting: Setting) -> Pairs:
    jobs = _some(statement.jobs, setting.instance.nouns.job)
    return [(key, NO_AGENT) for key in _keys("force" if statement.how == How.YES else "forbid", jobs)]


def _pairing(statement: Statement, setting: Setting) -> Pairs:
    return [("together" if statement.how == How.YES else "apart", ",".join(map(str, statement.jobs)))]


def _bound(statement: Statement, setting: Setting) -> Pairs:
    """With the plainest term that says it."""
    is_most = statement.how in (How.AT_MOST, How.EACH_AT_MOST)
    is_each = statement.how in (How.EACH_AT_MOST, How.EACH_AT_LEAST) and statement.name != AGENTS
    is_one = len(statement.agents) == 1
    amount = plain(statement.figure)
    if not statement.jobs and statement.name == JOBS and (is_each or is_one):
        name = "max_jobs" if is_most else "min_jobs"
        return [(key, amount) for key in _keys(name, statement.agents) or [name]]
    if not statement.jobs and not statement.agents and statement.name == AGENTS and is_most:
        return [("max_agents", amount)]
    bound = GroupBound(statement.figure, statement.jobs, statement.agents, is_each and not is_one, statement.name)
    return [("group_max" if is_most else "group_min", str(bound))]


def _total(statement: Statement, setting: Setting) -> Pairs:
    side = "at_most" if statement.how == How.AT_MOST else "at_least"
    return [(f"{side}.{statement.name}", plain(statement.figure))]


def _least_load(statement: Statement, setting: Setting) -> Pairs:
    if statement.how == How.PERCENT:
        agents = statement.agents or every_agent(setting.instance)
        return [(f"min_load.{agent}", _share(setting, agent, statement.figure)) for agent in agents]
    return [(key, plain(statement.figure)) for key in _keys("min_load", statement.agents) or ["min_load"]]


def _room(statement: Statement, setting: Setting) -> Pairs:
    limits = _limits(statement, setting)
    if statement.how == How.PERCENT:
        limits = in_periods(setting.instance, limits, ())
        return [(f"slack.{limit}", _share(setting, limit, statement.figure)) for limit in limits]
    keys = ["slack"] if _is_on_every_capacity(statement) else _keys("slack", limits)
    return [(key, plain(statement.figure)) for key in keys]


def _over(statement: Statement, setting: Setting) -> Pairs:
    limits = _limits(statement, setting)
    if statement.how == How.PERCENT:
        limits = in_periods(setting.instance, limits, ())
        return [(f"budget.{limit}", _share(setting, limit, statement.figure)) for limit in limits]
    return [(key, plain(statement.figure)) for key in _keys("budget", limits)]


def _extra(statement: Statement, setting: Setting) -> Pairs:
    """Extra hours do not pay for missing a minimum, or for more of another measure."""
    assumed = setting.assumed
    if statement.figure:
        held = other_limits(setting.instance, _limits(statement, setting))
    elif assumed.has(Price) or any(term.decimal > 0 for term in assumed.all(Budget)):
        held = other_limits(setting.instance, ())  # Each limit has to take back what it was allowed.
    else:
        held = []
    return [("budget", plain(statement.figure)), *((key, "0") for key in _keys("budget", held))]


def _price(statement: Statement, setting: Setting) -> Pairs:
    is_on_all = _is_on_every_capacity(statement) and not setting.instance.extra_limits
    keys = ["price"] if is_on_all else _keys("price", _limits(statement, setting))
    return [(key, plain(statement.figure)) for key in keys]


def _target(statement: Statement, setting: Setting) -> Pairs:
    return [("better_than" if statement.how == How.BEAT else "no_worse_than", plain(statement.figure))]


def _worst(statement: Statement, setting: Setting) -> Pairs:
    return [("each_no_worse_than", plain(statement.figure))]


def _unplaced(statement: Statement, setting: Setting) -> Pairs:
    some_must_be_placed = not setting.instance.optional.all()
    permission = [("optional", "all")] if some_must_be_placed and statement.figure else []
    return [*permission, ("unplaced", plain(statement.figure))]


def _moves(statement: Statement, setting: Setting) -> Pairs:
    return [("max_changes", plain(statement.figure)), *_counted_from(setting)]


def _nobody_worse(statement: Statement, setting: Setting) -> Pairs:
    return [("worse_off", "none"), *_counted_from(setting)]


# Which plans come first


def _goal(statement: Statement, setting: Setting) -> Pairs:
    counted_from = _counted_from(setting) if statement.name == "changes" else []
    return [("order", statement.name), *counted_from]


def _draw(statement: Statement, setting: Setting) -> Pairs:
    priority = [("priority", statement.priority)] if statement.priority else []
    return [("order", "lottery"), ("seed", statement.name), *priority]


def _plans(statement: Statement, setting: Setting) -> Pairs:
    return [("limit", plain(statement.figure))]


def _different(statement: Statement, setting: Setting) -> Pairs:
    best = setting.best
    distance = statement.second_amount or Decimal(0)
    if statement.how == How.PERCENT:
        floor = within_percent(setting.instance, best.objective, distance)
    else:
        floor = plain(Decimal(str(best.objective)) - setting.instance.sign * distance)
    # Where the best plan has extra capacity, the others may have as much.
    overtime = [("budget", plain(best.violation))] if setting.assumed.terms and best.violation else []
    return [("no_worse_than", floor), ("limit", plain(statement.figure)), *overtime]


# The parameters of other pages


def _look(statement: Statement, setting: Setting) -> Pairs:
    named = [*_each("job", statement.jobs), *_each("agent", statement.agents), *_each("period", statement.periods)]
    which_plan = [("plan", statement.how.value)] if statement.how else []
    return [("about", statement.name), *named, *which_plan]


def _newcomer(statement: Statement, setting: Setting) -> Pairs:
    side = "job" if statement.about == About.NEW_JOB else "agent"
    fields = {"name": f"New {getattr(setting.instance.nouns, side)}"}
    if like := statement.jobs or statement.agents:
        fields["like"] = str(like[0])
    if statement.amount is not None:
        fields["size" if side == "job" else "capacity"] = plain(statement.amount)
    if statement.second_amount is not None:
        fields["value"] = plain(statement.second_amount)
    return [(f"add_{side}.{field}", text) for field, text in fields.items()]


def _limits(statement: Statement, setting: Setting) -> list[int]:
    """The maximums on its agents, of its measure and in its periods."""
    limits = list(statement.limits) or own_limits(setting.instance, statement.agents, statement.name or SIZE)
    if not limits:
        raise InputError("There is no such limit.")
    return in_periods(setting.instance, limits, statement.periods) if statement.periods else limits


def _is_on_every_capacity(statement: Statement) -> bool:
    return not (statement.agents or statement.periods or statement.limits) and statement.name in ("", SIZE)


def _share(setting: Setting, limit: int, percent: Decimal) -> str:
    return plain(amount_of(setting.instance, limit) * percent / 100)


def _counted_from(setting: Setting) -> Pairs:
    """People who speak of moves mean from the plan in use, where there is one."""
    return [] if setting.instance.current is None else [("near", CURRENT)]


def _some(numbers: tuple[int, ...], noun: str) -> tuple[int, ...]:
    if not numbers:
        raise InputError(f"Choose which {noun} that is about.")
    return numbers


def _keys(name: str, numbers: Iterable[int]) -> list[str]:
    return [f"{name}.{number}" for number in numbers]


def _each(key: str, numbers: Iterable[int]) -> Pairs:
    return [(key, str(number)) for number in numbers]


_TERMS: dict[About, Terms] = {
    About.CAPACITY: _capacity,
    About.LIMIT: _limit,
    About.SIZE: _table,
    About.VALUE: _table,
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
    About.FITS: lambda statement, setting: [],
    About.LOOK: _look,
    About.NEW_JOB: _newcomer,
    About.NEW_AGENT: _newcomer,
}
