"""The API's JSON for outcomes and options."""

from typing import Any

from elbowroom.model.long_numbers import as_float
from elbowroom.model.plan import names_in
from elbowroom_app.services.records import Note
from elbowroom_app.views.documents import moment
from elbowroom_app.views.options import AskedView, OptionView
from elbowroom_app.views.outcome import OutcomeView


def outcome_json(shown: OutcomeView) -> dict[str, Any]:
    """All that a plan's page and the report show. Jobs, agents and limits go by name."""
    outcome = shown.outcome
    instance = outcome.instance
    return {
        "name": shown.title,
        "option": shown.saved.key if shown.saved and shown.saved.key > 0 else None,
        "approved": shown.approved_at is not None,
        "reference": shown.reference,
        "address": shown.link,
        "query": str(outcome.premises.query),
        "plan": shown.plan.to_json(),
        "figure": shown.plan.bottom_line,
        "sentences": shown.sentences,
        "assumptions": shown.assumptions,
        "promises": [{"text": each.text, "query": each.query, "kept": each.is_kept} for each in shown.promises],
        "broken_rules": shown.broken_rules,
        "spare": outcome.spare,
        "totals": shown.plan.totals,
        "value_of_pairs": outcome.value_of_pairs,
        "opening_costs": {instance.agents[agent - 1]: cost for agent, cost in outcome.opening_costs.items()},
        "purchases": [
            {"limit": instance.limit_names[each.limit - 1], "amount": each.amount, "paid": each.paid}
            for each in outcome.purchases
        ],
        "limits": _limits_json(shown),
        "moves_from": shown.origin_name,
        "moves": _moves_json(shown),
    }


def _limits_json(shown: OutcomeView) -> list[dict[str, Any]]:
    """An agent's total over the periods is no limit that a plan could break, so it is not among them."""
    instance = shown.outcome.instance
    limits = []
    for gauge in shown.loads.gauges:
        limit = instance.limits[gauge.number - 1]
        described = {
            "number": gauge.number,
            "name": instance.limit_names[gauge.number - 1],
            "amount": gauge.amount,
            "load": as_float(gauge.load),
            "slack": None if gauge.is_closed or gauge.is_lifted else gauge.slack,
            "closed": gauge.is_closed,
        }
        if instance.periods is not None and instance.is_capacity(gauge.number - 1):
            described["agent"] = instance.agents[limit.agents[0]]
        if limit.period is not None:
            described["period"] = instance.period_names[limit.period]
        if limit.group:
            described["group"] = limit.group
            described["lifted"] = gauge.is_lifted
        limits.append(described)
    return limits


def _moves_json(shown: OutcomeView) -> list[dict[str, Any]]:
    instance = shown.outcome.instance
    return [
        {
            "job": instance.jobs[move.job - 1],
            "from": names_in(move.source, instance),
            "to": names_in(move.target, instance),
            "change": as_float(move.value_change),
        }
        for move in shown.moves
    ]


def option_json(view: OptionView) -> dict[str, Any]:
    option = view.option
    answer = view.answer_to_show
    return {
        "key": option.key,
        "name": view.title,
        "kind": "scenario" if option.is_scenario else "plan",
        "query": option.query,
        "approved_at": moment(option.approved_at) if option.approved_at else None,
        "notes": [_note_json(note) for note in option.notes],
        "status": answer.status if answer else None,
        "sentence": answer.sentence if answer else None,
        "outcome": outcome_json(view.shown) if view.shown else None,
        "done": not view.searching,
    }


def scenario_json(view: OptionView) -> dict[str, Any]:
    answer = view.answer
    assert answer is not None
    return {
        "key": view.option.key,
        "name": view.option.name,
        "query": view.option.query,
        "status": answer.status,
        "sentence": answer.sentence,
        "plan": answer.first.to_json() if answer.first else None,
        "done": not answer.searching,
    }


def starred_json(shown: OutcomeView) -> dict[str, Any]:
    option = shown.saved
    assert option is not None
    return shown.plan.to_json() | {
        "name": option.name,
        "chosen": shown.approved_at is not None,
        "notes": [_note_json(note) for note in option.notes],
        "outcome": outcome_json(shown),
    }


def asked_json(asked: AskedView) -> dict[str, Any]:
    return {"question": asked.text, "query": asked.query, "created_at": moment(asked.at)}


def _note_json(note: Note) -> dict[str, Any]:
    return {
        "key": note.key,
        "author": note.author,
        "text": note.text,
        "created_at": moment(note.created_at),
        "on_earlier_version": note.is_earlier,
    }
