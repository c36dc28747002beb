"""The form "What if?" as ordinary terms: one for each job or agent that was chosen, or one for all of them."""

from collections.abc import Collection
from typing import cast

from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change, How
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.terms.syntax import Counted
from elbowroom.query.terms.what_ifs import FigureChange
from elbowroom_app.language.changes import Pairs, change
from elbowroom_app.language.form_fields import FormFields

# Each term takes a dozen characters of an address, whose length servers and proxies limit.
_MAX_TERMS = 1_000


def what_if_terms(fields: FormFields, instance: Instance, closed: Collection[int]) -> Pairs:
    """Without scripts the form sends all its fields, so only those that belong to the kind of change are read."""
    what = fields.take("what", "what changes")
    if what == "drop":
        terms = [("drop", str(job)) for job in _not_all(fields, Counted.JOB, instance.nouns.job, "is dropped")]
    elif what == "closes":
        terms = [("close", str(agent)) for agent in _not_all(fields, Counted.AGENT, instance.nouns.agent, "closes")]
    else:
        terms = _changes(_keys(what, fields, instance, closed), fields, instance)
    if len(terms) > _MAX_TERMS:
        raise InputError(f"That makes {len(terms):,} changes, and a question holds at most {_MAX_TERMS:,}.")
    return terms


def _not_all(fields: FormFields, counted: Counted, noun: str, predicate: str) -> tuple[int, ...]:
    chosen = fields.some(counted)
    if not chosen:
        raise InputError(f"Choose which {noun} {predicate}.")
    return chosen


def _keys(what: str, fields: FormFields, instance: Instance, closed: Collection[int]) -> list[str]:
    if what == "limit":
        return [f"capacity.{fields.take('limit', 'the limit')}"]
    if what == "capacity":
        return _capacity_keys(fields.some(Counted.AGENT), fields.period(), instance, closed)
    if what in ("value", "size"):
        period = fields.period() if what == "size" else None
        return _table_keys(what, fields.some(Counted.JOB), fields.some(Counted.AGENT), period, instance)
    raise InputError(f"The form cannot change {quoted(what)}.")


def _capacity_keys(
    agents: tuple[int, ...], period: int | None, instance: Instance, closed: Collection[int]
) -> list[str]:
    if not agents:
        return ["capacities" if period is None else f"period_capacities.{period}"]
    # To give an agent a capacity opens it again, which a change to its whole team does not mean.
    meant = [agent for agent in agents if agent not in closed] or agents
    if period is None:
        return [f"capacity.{agent}" for agent in meant]
    return [f"capacity.{instance.capacity_numbers[agent - 1, period - 1] + 1}" for agent in meant]


def _table_keys(
    what: str, jobs: tuple[int, ...], agents: tuple[int, ...], period: int | None, instance: Instance
) -> list[str]:
    prefix = "" if period is None else "period_"
    suffix = "" if period is None else f".{period}"
    if not jobs and not agents:
        return [f"{prefix}{what}s{suffix}"]
    if not jobs:
        return [f"{prefix}agent_{what}s.{agent}{suffix}" for agent in agents]
    if not agents:
        name = f"{what}s" if period is None else "period_job_sizes"
        return [f"{name}.{job}{suffix}" for job in jobs]
    pairs = [(job, agent) for job in jobs for agent in agents]
    allowed = [(job, agent) for job, agent in pairs if instance.allowed[agent - 1, job - 1]]
    # If none is allowed, the first one's term is refused with the reason.
    return [f"{what}.{job}.{agent}{suffix}" for job, agent in allowed or pairs[:1]]


def _changes(keys: list[str], fields: FormFields, instance: Instance) -> Pairs:
    (first,) = Query.parse({keys[0]: 0}, instance).terms
    how = fields.take("how", "how it changes")
    if how not in ("to", "by", "percent"):
        raise InputError("A number changes to a number, by an amount, or by a percentage.")
    amount = parse_decimal(fields.take("amount", "the number").removesuffix("%"), "The change")
    if len(keys) == 1 and isinstance(first, FigureChange) and not first.is_for_every_period(instance):
        return change(instance, first.key, cast(How, how), amount)
    # Among many figures, one that would fall below zero just stops there.
    return [(key, str(Change(cast(How, how), amount))) for key in keys]
