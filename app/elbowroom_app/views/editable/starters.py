"""Sentences to start from, in a problem's own names, and the clauses that can be added to any sentence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from elbowroom.model.goals import VIOLATION
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom.query.result import Result
from elbowroom_app.language.examples import counts_in_ones
from elbowroom_app.language.goals import goals_on_offer
from elbowroom_app.language.typed.statements.statement import About, How, Statement
from elbowroom_app.views.editable.gaps import Gaps

_FIVE = Decimal(5)
_TWO = Decimal(2)
_ONE = Decimal(1)
_MOST_COMPLETED = 3
_EVERYDAY_WORDS = frozenset(("a", "an", "the", "of", "on", "in", "to", "is", "we", "it"))


@dataclass(frozen=True)
class Starter:
    key: str  # Addresses hold it.
    title: str  # As something to add to a sentence. Empty if it cannot be added.
    statement: Statement
    cues: str  # How a question of this kind may start
    is_common: bool = False


def starters_of(result: Result, gaps: Gaps) -> list[Starter]:
    return [*_questions(result, gaps), *_changes(gaps), *_demands(gaps), *_orders(gaps), *_look_ups()]


def completing(text: str, starters: list[Starter]) -> list[Starter]:
    """Those that the first few words of a question may lead to. The last word may be unfinished."""
    words = [word for word in re.findall(r"\w+", text.casefold()) if word not in _EVERYDAY_WORDS]
    found = []
    for starter in starters:
        cues = starter.cues.split()
        if words and all(any(cue.startswith(word) for cue in cues) for word in words):
            found.append(starter)
    return found[:_MOST_COMPLETED]


def _questions(result: Result, gaps: Gaps) -> Iterator[Starter]:
    instance = gaps.instance
    best = result.anchor_plan
    target = Statement(About.TARGET, amount=Decimal(str(best.objective)) if best else None, how=How.BEAT)
    yield Starter("reach", "a target", target, "what does take get reach beat", is_common=True)

    job = int(instance.allowed.sum(axis=0).argmax())
    own = result.anchor.assignments[0, instance.places.of_job(job)] if best else ()
    others = [agent for agent in np.flatnonzero(instance.allowed[:, job]).tolist() if agent not in own]
    pair = ((job + 1,), (others[0] + 1 if others else 1,))
    why_not = Statement(About.PLACE, *pair, how=How.YES, asks_why=True)
    yield Starter("why-not", "", why_not, "why not", is_common=True)
    place = Statement(About.PLACE, *pair, how=How.YES)
    yield Starter("place", f"where one {gaps.jobs.noun} goes", place, "put move force forbid must")

    step = Decimal(str(instance.amount(instance.size_step)))
    extra = Statement(About.EXTRA, amount=5 * step)
    yield Starter("spend", "extra capacity in all", extra, "where should extra capacity", is_common=True)
    room = Statement(About.ROOM, amount=2 * step)
    yield Starter("room", "room to spare", room, "which plan leaves room spare slack", is_common=True)


def _changes(gaps: Gaps) -> Iterator[Starter]:
    instance = gaps.instance
    capacity = Statement(About.CAPACITY, agents=(1,), amount=_FIVE, how=How.PERCENT_LESS)
    if counts_in_ones(instance):
        capacity = Statement(About.CAPACITY, agents=(1,), amount=_ONE, how=How.LESS)
    yield Starter("what-if", "a change of capacity", capacity, "what if capacity", is_common=True)
    close = Statement(About.CLOSE, agents=(1,))
    yield Starter("close", f"one {gaps.agents.noun} fewer", close, "what if close lose without", is_common=True)
    drop = Statement(About.DROP, (1,))
    yield Starter("drop", f"one {gaps.jobs.noun} fewer", drop, "what if drop cancel", is_common=True)
    size = Statement(About.SIZE, amount=_FIVE, how=How.PERCENT_MORE)
    yield Starter("size", "a change of size", size, "what if every takes longer size")
    value = Statement(About.VALUE, (1,), amount=_FIVE, how=How.PERCENT_MORE)
    yield Starter("value", f"a change of {gaps.words.noun.lower()}", value, "what if value cost worth")
    if instance.extra_limits:
        first = (len(instance.agents) + 1,)
        limit = Statement(About.LIMIT, limits=first, amount=_ONE, how=How.MORE)
        yield Starter("limit", "a change of another limit", limit, "what if limit")
        room = Statement(About.ROOM, limits=first, amount=_TWO)
        yield Starter("limit-room", "room on another limit", room, "which plan leaves room limit")
    if gaps.rules:
        lift = Statement(About.LIFT, name=next(iter(gaps.rules)))
        yield Starter("lift", "a rule to lift", lift, "what if lift rule without", is_common=True)
    over = Statement(About.OVER, agents=(1,), amount=_TWO)
    yield Starter("over", "a cap on extra capacity", over, "what if allow overtime over")
    yield Starter("price", "a price for extra capacity", Statement(About.PRICE, amount=_ONE), "what if price costs")
    if not instance.optional.all():
        yield Starter("may-wait", f"{gaps.words.job_nouns} that may wait", Statement(About.MAY_WAIT), "what if wait")


def _demands(gaps: Gaps) -> Iterator[Starter]:
    instance = gaps.instance
    jobs = gaps.words.job_nouns
    if len(instance.jobs) > 1:
        pairing = Statement(About.PAIRING, (1, 2), how=How.NO)
        yield Starter("rule", f"{jobs} together or apart", pairing, "keep apart together", is_common=True)
    share = Decimal(len(instance.jobs) // len(instance.agents) + 1)
    bound = Statement(About.BOUND, amount=share, how=How.EACH_AT_MOST, name=JOBS)
    yield Starter("bound", "a least or a most", bound, "at most least no more than each", is_common=True)
    fewer = Statement(About.BOUND, amount=Decimal(max(len(instance.agents) - 1, 1)), how=How.AT_MOST, name=AGENTS)
    yield Starter("fewer", f"fewer {gaps.words.agent_nouns} in use", fewer, "use only fewer")
    least_load = Statement(About.LEAST_LOAD, amount=Decimal(50), how=How.PERCENT)
    yield Starter("least-load", "a least load", least_load, "at least load")
    if gaps.totals:
        total = Statement(About.TOTAL, how=How.AT_MOST, name=next(iter(gaps.totals)))
        yield Starter("total", "a limit on a total", total, "keep total under")
    yield Starter("worst", "a worst case", Statement(About.WORST), "nobody worse than worst")
    if instance.optional.any():
        left_out = Statement(About.LEFT_OUT, (1,), how=How.NO)
        yield Starter("left-out", f"one {gaps.jobs.noun} in or out", left_out, "leave out left")
    yield Starter("unplaced", f"{jobs} left out", Statement(About.UNPLACED, amount=_TWO), "leave out unplaced")
    yield Starter("moves", "few moves", Statement(About.MOVES, amount=Decimal(3)), "at most moves changes")
    yield Starter("nobody-worse", "nobody worse off", Statement(About.NOBODY_WORSE), "nobody worse off")


def _orders(gaps: Gaps) -> Iterator[Starter]:
    goal = Statement(About.GOAL, name=str(goals_on_offer(gaps.instance)[-1]))
    yield Starter("goals", "a goal", goal, "which plan has least most best", is_common=True)
    least_extra = Statement(About.GOAL, name=VIOLATION)
    yield Starter("least-extra", "the least extra capacity", least_extra, "least extra")
    yield Starter("draw", "a draw", Statement(About.DRAW, name="1"), "draw lottery seed")
    different = Statement(About.DIFFERENT, amount=_FIVE, second_amount=_ONE, how=How.PERCENT)
    yield Starter("different", "", different, "show me really different plans", is_common=True)
    yield Starter("fits", "", Statement(About.FITS), "why does nothing fit")


def _look_ups() -> Iterator[Starter]:
    yield Starter("who", "", Statement(About.LOOK, (1,), name="job"), "who has does")
    yield Starter("whose", "", Statement(About.LOOK, agents=(1,), name="agent"), "what does how busy")
    yield Starter("look", "", Statement(About.LOOK, name="bottleneck"), "what which bottleneck")
