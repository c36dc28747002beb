"""A second change to the same figures replaces the first, unless it says "another"."""

from dataclasses import replace
from decimal import Decimal

from elbowroom.model.figure_change import Change
from elbowroom_app.language.changes import present
from elbowroom_app.language.typed.meanings.clause import FAINT, POSSIBLE, Clause
from elbowroom_app.language.typed.statements.statement import Statement
from elbowroom_app.language.typed.statements.terms import terms_of

_SINGLE_FIGURES = ("capacity", "size", "value")


def changed(clause: Clause, subject: Statement, change: Change) -> Statement:
    """The statement that makes this change to the subject's figures."""
    statement = _with(subject, change)
    if _changes_nothing(clause, statement):  # "They make 2,900 on it" is a remark.
        clause.doubt(FAINT)
    if not (clause.says("further") and change.is_relative and clause.setting.assumed.terms):
        return statement
    keys = [key for key, _ in terms_of(statement, clause.setting)]
    totals = {_with_earlier(clause, key, change) for key in keys}
    if len(totals) > 1 or clause.instance.periods:  # No one change may say them all.
        clause.doubt(POSSIBLE)
    return _with(subject, totals.pop()) if len(totals) == 1 else statement


def _changes_nothing(clause: Clause, statement: Statement) -> bool:
    if statement.change.is_relative or clause.setting.assumed.terms:
        return False
    keys = [key for key, _ in terms_of(statement, clause.setting)]
    is_one_figure = len(keys) == 1 and keys[0].partition(".")[0] in _SINGLE_FIGURES
    return is_one_figure and Decimal(str(present(clause.instance, keys[0]))) == statement.figure


def _with(subject: Statement, change: Change) -> Statement:
    said = Statement.changing(subject.about, change)
    return replace(subject, amount=said.amount, how=said.how)


def _with_earlier(clause: Clause, key: str, change: Change) -> Change:
    text = clause.setting.assumed.get(key)
    earlier = Change.parse(text, key, may_be_negative=True) if text else None
    if earlier and earlier.how == change.how:
        return Change(change.how, earlier.amount + change.amount)
    if key.partition(".")[0] in _SINGLE_FIGURES:
        now = Decimal(str(present(clause.instance, key)))
        is_changed = now != Decimal(str(present(clause.setting.problem, key)))
        return Change("to", change.of(now)) if is_changed else change
    if earlier and not earlier.is_relative:
        return Change("to", change.of(earlier.amount))
    if earlier:
        clause.doubt(POSSIBLE)
    return change
