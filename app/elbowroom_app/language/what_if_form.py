"""The route `ask/form/what-if`, as the statement that its fields make."""

from dataclasses import replace
from typing import cast

from elbowroom.model.decimals import parse_decimal
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change, How
from elbowroom.query.terms.syntax import Counted
from elbowroom_app.language.form_fields import FormFields
from elbowroom_app.language.typed.statements.statement import About, Statement


def what_if(fields: FormFields) -> Statement:
    """Only the fields that belong to the kind of change are read."""
    what = fields.take("what", "what changes")
    if what == "drop":
        return Statement(About.DROP, fields.some(Counted.JOB))
    if what == "closes":
        return Statement(About.CLOSE, agents=fields.some(Counted.AGENT))
    if what not in ("limit", "capacity", "value", "size"):
        raise InputError(f"The form cannot change {quoted(what)}.")

    changing = Statement.changing(About(what), _change(fields))
    if what == "limit":
        return replace(changing, limits=(fields.number("limit", Counted.LIMIT),))
    period = None if what == "value" else fields.period()
    return replace(
        changing,
        jobs=() if what == "capacity" else fields.some(Counted.JOB),
        agents=fields.some(Counted.AGENT),
        periods=(period,) if period else (),
    )


def _change(fields: FormFields) -> Change:
    how = fields.take("how", "how it changes")
    if how not in ("to", "by", "percent"):
        raise InputError("A number changes to a number, by an amount, or by a percentage.")
    amount = parse_decimal(fields.take("amount", "the number").removesuffix("%"), "The change")
    return Change(cast(How, how), amount)
