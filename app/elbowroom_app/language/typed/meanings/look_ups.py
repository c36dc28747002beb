"""Clauses that ask for a fact of the plan, and those that are only the start of a question."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom_app.language.look_ups import OF_ONE_PLAN
from elbowroom_app.language.ranked_choices import ladder_of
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
_VERBS = ("does", "gives", "keeps", "needs", "in_use", "serves")
_AUXILIARIES = ("is", "are", "was", "were", "be", "has", "have", "had", "would", "will")
_SOME_PERCENT = Decimal(10)


def look(clause: Clause) -> Options:
    topic = clause.says("topic")
    if clause.of.isdisjoint(_ABOUT.get(topic, clause.of)) or (topic == "measures" and not clause.measure()):
        return
    if topic == "choices" and not clause.has("choice", "favourite"):
        clause.doubt(POSSIBLE)
    if topic == "loads" and clause.of == {"measure"}:  # That look-up tells only of the capacities.
        clause.doubt(POSSIBLE)
    if topic == "loads" and clause.has("every") and not clause.has("asks", "what", "whom", "how_much", "asking"):
        clause.doubt(POSSIBLE)  # "Room on all of them" is a demand.
    if topic in ("loads", "earnings", "over", "popular") and clause.sentence.has("which_job"):  # Those tell of agents.
        return
    jobs = clause.jobs() if topic in ("job", "pair") else ()
    agents = clause.agents() if topic in ("agent", "pair") else ()
    periods = clause.periods() if topic in ("agent", "loads", "over") else ()
    if (topic in ("job", "pair") and not jobs) or (topic == "agent" and not agents):
        return
    names_a_plan = clause.could_have("the_best_plan", "the_approved_plan")
    if topic == "pair" and names_a_plan and clause.has("best_at", "qualified"):  # It is the plan that is best.
        return
    if topic == "pair" and clause.group("jobs").is_picked and len(jobs) > 3 and not agents:  # It tells of a few.
        topic = "job"
        clause.doubt(LIKELY)
    if topic == "agent" and clause.has("in_use") and clause.has("value_word"):  # "What does it cost to close it?"
        clause.doubt(POSSIBLE)
    if topic == "choices" and clause.has("NUMBER"):  # That look-up counts each rank by itself.
        clause.doubt(LIKELY)
    is_of_first_choices = topic == "choices" and clause.says("rank") == 1 and not clause.says("side")
    if is_of_first_choices and clause.is_negative():
        topic = "missed"
    if topic in ("choices", "placed") and clause.is_negative():  # It may tell of those who did not, too.
        clause.doubt(LIKELY)
    if topic == "popular" and ladder_of(clause.instance) is None:  # Without choices, it may mean the fullest.
        topic = "loads"
        clause.doubt(LIKELY)
    if _asks_for_more_than_a_fact(clause, topic):
        clause.doubt(POSSIBLE)
    if not clause.has("topic", "rule"):
        clause.doubt(_guess_that_it_asks(clause))
    for name in ("spread", "rank", "side"):
        clause.take(name)
    statement = Statement(About.LOOK, jobs, agents, periods, name=topic)
    plans = _plans_meant(clause) if topic in OF_ONE_PLAN else [None]
    for plan in plans:
        yield clause.option(replace(statement, how=plan), guess=LIKELY if len(plans) > 1 else 0)


def _asks_for_more_than_a_fact(clause: Clause, topic: str) -> bool:
    """A frame takes any verb, so that "who does it" and "who covers it" read alike. But some ask for a change."""
    if clause.has("topic", "rule"):
        return topic == "in_use" and clause.has("'fewest'", "'least'") and clause.could_have("moves")
    if topic == "loads" and clause.has("job_nouns") and clause.has("superlative") and clause.instance.periods:
        return True  # With periods, that look-up counts no jobs.
    names_a_thing = clause.has("job_nouns", "schedule", "opening_cost")  # "Her shifts", "the fixed cost"
    return clause.could_have("moves", "repairs", "'fix'") and not names_a_thing


def _plans_meant(clause: Clause) -> list[How | None]:
    """`None` is the plan that the page shows."""
    sentence = clause.sentence
    setting = clause.setting
    has_one_in_use = clause.instance.current is not None
    if sentence.has("the_approved_plan"):
        return [How.APPROVED]
    if sentence.has("the_best_plan"):
        return [How.BEST if setting.approved else None]
    if has_one_in_use and sentence.has("the_plan_in_use"):
        return [How.IN_USE]
    if has_one_in_use and sentence.has("at_present"):
        follows_a_what_if = setting.assumed.terms and not setting.approved  # Then "now" may mean after that.
        return [None, How.IN_USE] if follows_a_what_if else [How.IN_USE]
    return [None]


def _guess_that_it_asks(clause: Clause) -> float:
    """Without a word that asks, it may say what happens. "Profit on the bakery" can only ask, since it has no verb."""
    compares = clause.has("comparing") and not clause.has("'either'")
    if compares or clause.has("asking", "asks", "what", "whom", "how_much"):
        return 0
    words = clause.sentence.words
    if any(word.is_unknown for word in words):
        return POSSIBLE
    has_a_verb = clause.has(*_VERBS) or any(word.form in _AUXILIARIES for word in words)
    if has_a_verb and not clause.has("'if'"):
        return POSSIBLE
    names_someone = clause.says("jobs") or clause.says("agents")
    return LIKELY if names_someone and clause.has("load_word") else 0  # "Harbour full"


def starts(clause: Clause) -> Options:
    """A name, and perhaps a direction. The sentences that are offered have stand-ins for the rest."""
    jobs = clause.jobs()
    agents = clause.agents()
    direction = clause.take("direction")
    hows = {"up": [How.PERCENT_MORE], "down": [How.PERCENT_LESS]}.get(direction, [How.PERCENT_LESS, How.PERCENT_MORE])
    if not jobs and not agents:
        return
    if clause.of == {"value"}:
        about = About.VALUE
    elif jobs or clause.of == {"size"}:
        about = About.SIZE
    else:
        about = About.CAPACITY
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
