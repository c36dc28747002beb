"""Clauses that change values or sizes: of a pair, a job, an agent, or the whole table."""

from decimal import Decimal

import numpy as np

from elbowroom.model.figure_change import Change
from elbowroom_app.language.typed.column_index import columns_of
from elbowroom_app.language.typed.column_values import holds_rates
from elbowroom_app.language.typed.meanings.clause import FAINT, LIKELY, POSSIBLE, Clause, Options
from elbowroom_app.language.typed.meanings.further import changed
from elbowroom_app.language.typed.statements.statement import About, Statement
from elbowroom_app.language.typed.tokens import words_of

_INCOME = ("'pay'", "'earn'", "'make'", "'bring'", "'profit'", "'revenue'", "'margin'")
_NET_FIGURES = {"margin", "profit", "net", "contribution"}


def figures(clause: Clause) -> Options:
    """ "The bakery takes 2 hours longer", "margins are down 5%", "Old Town is 10% slower"."""
    if clause.has("spare", "'overtime'") or (clause.take("spread") == "together" and len(clause.jobs()) != 1):
        return
    if clause.has("over") and not clause.says("direction"):  # "It runs 2 hours over"
        clause = clause.but(direction="up", of=frozenset(["size"]) & clause.of or clause.of)
    group = clause.group("jobs")
    is_for_each = clause.says("spread") == "each" or group.is_each or len(clause.jobs()) == 1
    if group.is_picked and not is_for_each and not clause.says("percent"):
        clause.doubt(LIKELY)
    fields = [about for about in (About.SIZE, About.VALUE) if about.value in clause.of]
    takes_it = clause.has("'take'") and not clause.has("trend")
    if len(fields) > 1 and (takes_it or clause.says("periods")):  # A value has no period.
        fields = [About.SIZE]
    for about in fields:
        periods = clause.periods() if about == About.SIZE else ()
        subject = Statement(about, clause.jobs(), clause.agents(), periods)
        for change, guess in clause.changes():
            guess += _guess_of(clause, subject, change, is_named=len(fields) == 1)
            if guess > 2 * FAINT:
                continue
            may_be_a_loss = about == About.VALUE and _may_be_a_cost(clause) and clause.instance.sense == "max"
            if may_be_a_loss and change.is_relative:  # Where profit is maximised, a cost that rises lowers it.
                opposite = change._replace(amount=-change.amount)
                yield clause.option(changed(clause, subject, opposite), guess=guess + LIKELY)
            yield clause.option(changed(clause, subject, change), guess=guess + (POSSIBLE if may_be_a_loss else 0))


def _may_be_a_cost(clause: Clause) -> bool:
    is_of_agents_alone = clause.says("agents") and not clause.says("jobs")
    return bool(clause.says("cost") or (is_of_agents_alone and clause.could_have("wage")))


def _speaks_of_a_part(clause: Clause, change: Change) -> bool:
    """Of a value. A rate is for one hour or day, and a price that is 10% up makes no margin that is 10% up."""
    noun = set(words_of(clause.instance.nouns.value))
    if clause.has("'rate'"):
        return not noun & {"rate", "rating"}
    if change.how == "by" or not clause.could_have("wage", "takings"):
        return False
    return bool(noun & _NET_FIGURES) or any(map(holds_rates, columns_of(clause.instance)))


def _guess_of(clause: Clause, subject: Statement, change: Change, is_named: bool) -> float:
    guess = 0.0
    if not is_named:
        guess += LIKELY if change.how == "percent" or _is_typical(clause, subject, change.amount) else FAINT
        guess += 0 if clause.has("trend", "more", "less", "'take'", "'to'") else POSSIBLE
    lacks_a_period = clause.instance.periods and not clause.has("when")
    if subject.about == About.SIZE and change.how != "percent" and lacks_a_period:
        guess += LIKELY  # It may be for all periods together.
    if subject.about == About.SIZE and clause.has("'lose'"):  # To lose an hour on a job is to need one more.
        guess += LIKELY
    if subject.about == About.VALUE and clause.instance.sense == "min" and clause.has(*_INCOME):
        guess += LIKELY  # The values are costs, and an income may be meant to lower them.
    if subject.about == About.VALUE and _speaks_of_a_part(clause, change):
        guess += LIKELY
    if clause.says("jobs"):
        gives_the_agent_more = clause.says("gives") and subject.agents and subject.about == About.SIZE
        return guess + (POSSIBLE if gives_the_agent_more else 0)

    if change.how == "to":
        return 3 * FAINT
    if subject.about == About.SIZE and "capacity" in clause.of and not clause.is_about_pace:
        guess += FAINT
    if change.how != "percent" and clause.says("spread") != "each":  # For each job, or in all?
        guess += POSSIBLE
    if subject.agents:
        return guess + (POSSIBLE if subject.about == About.VALUE and _is_an_aim(clause) else 0)
    return guess + _guess_of_the_whole_table(clause, subject.about)


def _guess_of_the_whole_table(clause: Clause, about: About) -> float:
    guess = 0.0
    if about == About.VALUE and clause.has("more", "less"):  # "5% more profit" may be a target.
        guess += LIKELY
    if about == About.VALUE and _is_an_aim(clause):
        return guess + POSSIBLE + LIKELY
    if not clause.has("about", "agents", "noun", "spread", "earns", "needs", "when"):  # "Save 5%" does not say of what.
        guess += POSSIBLE
    if clause.agents_elsewhere or clause.sentence.has("JOB"):  # It may be meant only for them.
        guess += FAINT if clause.has("'their'", "'its'", "'his'", "'her'") else LIKELY
    return guess


def _is_an_aim(clause: Clause) -> bool:
    """ "Can we earn 5% more?" and "increase profit by 5%" ask for a better plan, and change no value."""
    better = "up" if clause.instance.sense == "max" else "down"
    opens_with_its_verb = any(each.category == "trend" and each.start == 0 for each in clause.sentence.phrases)
    is_an_order = opens_with_its_verb and clause.says("direction") == better and not clause.says("agents")
    return clause.has("takes_what", "must") or clause.opens_with_can or is_an_order


def _is_typical(clause: Clause, subject: Statement, amount: Decimal) -> bool:
    """Whether the amount is near the job's present figures."""
    job = subject.jobs[0] if subject.jobs else 1
    instance = clause.instance
    is_a_size = subject.about == About.SIZE
    table = instance.scaled_sizes if is_a_size else instance.scaled_values
    now = np.abs(table[instance.allowed[:, job - 1], job - 1])
    scaled = abs(amount).scaleb(instance.size_decimals if is_a_size else instance.value_decimals)
    return len(now) > 0 and int(now.min()) <= 20 * scaled and scaled <= 3 * int(now.max())
