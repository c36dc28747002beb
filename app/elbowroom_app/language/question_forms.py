"""Ask's forms, as the queries that they amount to."""

from collections.abc import Callable
from typing import cast

from elbowroom.model.decimals import parse_decimal, plain
from elbowroom.model.errors import InputError
from elbowroom.model.figure_change import How
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom_app.language.changes import Pairs, change, within_percent


def question_from_form(
    name: str, pairs: Pairs, best_plan: Callable[[], Plan | None], instance: Instance
) -> tuple[str, Pairs]:
    """The page and the query that one of Ask's forms amounts to. The plan and `instance` are under the assumptions."""
    fields, fits = dict(pairs), [("budget", "0")]

    def take(field: str, what: str) -> str:
        if field not in fields:
            raise InputError(f"Fill in {what}.")
        return fields.pop(field)

    if name == "reach":
        if "free" in fields:
            fields[f"slack.{take('resource', 'the resource')}"] = fields.pop("free")
        elif not fields.keys() & {"better_than", "no_worse_than"}:
            raise InputError("Fill in a target, or the capacity to free.")
        fields.pop("resource", None)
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
        rules = [pair for pair in pairs if pair[0] not in ("jobs", "kind")]
        rules += [("together" if fields.get("kind") == "together" else "apart", ",".join(jobs))] if jobs else []
        if not rules:
            raise InputError("Choose a rule to lift, or fill in one to add.")
        return "ask", fits + rules
    if name == "room":
        return "ask", [
            *fits,
            (f"slack.{fields['resource']}" if "resource" in fields else "slack", take("slack", "the room")),
        ]
    if name == "what-if":
        return "ask", fits + _what_if(take, instance)
    if name == "different" and (best := best_plan()):
        percent = parse_decimal(take("percent", "the percentage"), "The percentage")
        floor = within_percent(instance, best.objective, percent)
        # Where the best plan has extra capacity, the others may have as much.
        budget = plain(best.violation)
        how_many = take("limit", "the number of plans")
        return "ask/different", [("budget", budget), ("no_worse_than", floor), ("limit", how_many)]
    raise InputError("That question cannot be asked of this run yet.")


def _what_if(take: Callable[[str, str], str], instance: Instance) -> Pairs:
    what = take("what", "what changes")
    if what == "drop":
        return [("drop", take("job", "the job"))]
    agent = take("limit", "the limit") if what == "limit" else take("agent", "the agent")
    key = f"{what}.{take('job', 'the job')}.{agent}" if what in ("value", "size") else f"capacity.{agent}"
    (term,) = Query.parse({key: 0}, instance).terms
    if what == "closes":
        return [("close", str(term.numbers[0]))]
    how = take("how", "how it changes")
    if how not in ("to", "by", "percent"):
        raise InputError("A number changes to a number, by an amount, or by a percentage.")
    return change(
        instance, term.key, cast(How, how), parse_decimal(take("amount", "the number").removesuffix("%"), "The change")
    )
