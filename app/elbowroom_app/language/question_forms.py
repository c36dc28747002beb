"""The routes under `ask/form/`, as the queries that they amount to. Links and programs may rely on each."""

from elbowroom.analysis.lifts import liftable
from elbowroom.model.decimals import parse_decimal, plain
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.terms.syntax import whole_number
from elbowroom_app.language.changes import Pairs, within_percent
from elbowroom_app.language.form_fields import FormFields
from elbowroom_app.language.typed.statements.statement import Setting
from elbowroom_app.language.typed.statements.terms import terms_of
from elbowroom_app.language.what_if_form import what_if


def question_from_form(name: str, pairs: Pairs, setting: Setting) -> tuple[str, Pairs]:
    """The page, and the query without the assumptions."""
    instance = setting.instance
    fields = FormFields(pairs, instance)
    take = fields.take
    fits = [("budget", "0")]

    if name == "reach":
        if "free" in fields:
            fields[f"slack.{fields.limit('resource')}"] = fields.pop("free")
        elif not fields.keys() & {"better_than", "no_worse_than"}:
            raise InputError("Fill in a target, or the capacity to free.")
        fields.pop("resource", None)
        fields.pop("period", None)
        priced = any(key.startswith("price") for key in fields)
        return "ask", [*fields.items(), ("order", "net" if priced else "violation")]
    if name == "spend":
        priced = any(key.startswith("price") for key in fields)
        return "ask", [*fields.items(), ("order", "net")] if priced else [
            ("budget", take("budget", "a budget or a price")),
            *fields.items(),
        ]
    if name == "why-not":
        return "ask", fits + pairs
    if name == "rule":
        jobs = [text for key, text in pairs if key == "jobs"]
        rules = [pair for pair in pairs if pair[0] not in ("jobs", "kind", "lift")]
        if "lift" in fields:
            lifts = liftable(instance)
            lift = lifts[whole_number(fields["lift"], "The rule", 1, len(lifts)) - 1]
            rules.append((lift.key, lift.text))
        if jobs:
            key = "together" if fields.get("kind") == "together" else "apart"
            rules.append((key, ",".join(jobs)))
        if not rules:
            raise InputError("Choose a rule to lift, or fill in one to add.")
        return "ask", fits + rules
    if name == "room":
        return "ask", fits + _room(fields, instance)
    if name == "what-if":
        return "ask", fits + terms_of(what_if(fields), setting)
    if name == "different" and (best := setting.best_under_assumptions()):
        percent = parse_decimal(take("percent", "the percentage"), "The percentage")
        floor = within_percent(instance, best.objective, percent)
        # Where the best plan has extra capacity, the others may have as much.
        budget = plain(best.violation)
        how_many = take("limit", "the number of plans")
        return "ask/different", [("budget", budget), ("no_worse_than", floor), ("limit", how_many)]
    raise InputError("That question cannot be asked of this run yet.")


def _room(fields: FormFields, instance: Instance) -> Pairs:
    room = fields.take("slack", "the room")
    if "resource" in fields:
        return [(f"slack.{fields.limit('resource')}", room)]
    period = fields.period()
    if period is None:
        return [("slack", room)]
    return [(f"slack.{number + 1}", room) for number in instance.capacity_numbers[:, period - 1].tolist()]
