"""Clauses that ask for a fact of the plan, and those that are only the start of a question."""

from decimal import Decimal

import numpy as np

from elbowroom_app.language.typed.meanings.clause import LIKELY, POSSIBLE, Clause, Options
from elbowroom_app.language.typed.statements.statement import About, How, Statement

# What a unit or a noun in the question must be able to mean, by topic.
_ABOUT = {
    "loads": {"capacity", "measure"},
    "pair": {"size", "value"},
    "sizes": {"size"},
    "earnings": {"value"},
    "extremes": {"value"},
    "total": {"value"},
}
_SOME_PERCENT = Decimal(10)


def look(clause: Clause) -> Options:
    topic = clause.says("topic")
    if clause.of.isdisjoint(_ABOUT.get(topic, clause.of)) or (topic == "measures" and not clause.measure()):
        return
    if topic == "choices" and not clause.has("choice", "favourite"):
        clause.doubt(POSSIBLE)
    if topic == "loads" and clause.of == {"measure"}:  # That look-up tells only of the capacities.
        clause.doubt(POSSIBLE)
    if topic in ("loads", "earnings") and clause.sentence.has("which_job"):  # Those tell of agents.
        return
    jobs = clause.jobs() if topic in ("job", "pair") else ()
    agents = clause.agents() if topic in ("agent", "pair") else ()
    periods = clause.periods() if topic in ("agent", "loads") else ()
    if (topic in ("job", "pair") and not jobs) or (topic == "agent" and not agents):
        return
    if topic == "pair" and clause.group("jobs").is_picked and len(jobs) > 3 and not agents:  # It tells of a few.
        topic = "job"
        clause.doubt(LIKELY)
    has_a_strange_word = any(word.is_unknown for word in clause.sentence.words)
    if (jobs or agents) and not clause.has("asking", "asks", "what", "whom", "how_much", "comparing"):
        # It may say what happens to them, and not ask.
        clause.doubt(POSSIBLE if has_a_strange_word else LIKELY if clause.has("load_word") else 0)
    for name in ("spread", "rank", "side"):
        clause.take(name)
    yield clause.option(Statement(About.LOOK, jobs, agents, periods, name=topic))


def starts(clause: Clause) -> Options:
    """A name, and perhaps a direction. The sentences that are offered have stand-ins for the rest."""
    jobs = clause.jobs()
    agents = clause.agents()
    direction = clause.take("direction")
    hows = {"up": [How.PERCENT_MORE], "down": [How.PERCENT_LESS]}.get(direction, [How.PERCENT_LESS, How.PERCENT_MORE])
    about = About.VALUE if clause.of == {"value"} else About.SIZE if jobs or clause.of == {"size"} else About.CAPACITY
    if not jobs and not agents:
        return
    if jobs and not direction:
        allowed = np.flatnonzero(clause.instance.allowed[:, jobs[0] - 1]) + 1
        now = clause.team_of(jobs[0]) if clause.setting.run_best and not clause.setting.assumed.terms else ()
        yield clause.option(Statement(About.DROP, jobs))
        for agent in [agent for agent in allowed.tolist() if agent not in now][:1]:
            yield clause.option(Statement(About.PLACE, jobs, (agent,), how=How.YES))
    elif not direction:
        yield clause.option(Statement(About.CLOSE, agents=agents, periods=clause.periods()))
    for how in hows:
        periods = () if about == About.VALUE else clause.periods()
        yield clause.option(Statement(about, jobs, agents, periods, amount=_SOME_PERCENT, how=how))
