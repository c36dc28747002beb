"""Turns a form's fields into query parameters, so that the address holds the query and nothing else."""

import re
from collections.abc import Callable

from fastapi import Request

from elbowroom.decimals import parse_decimal
from elbowroom.errors import InputError
from elbowroom.query import Query
from elbowroom.result import Result

from ..questions.changes import Pairs, change
from ..questions.grammar import within_percent


def filled_in(request: Request) -> Pairs:
    """Empty fields are left out.

    A form cannot choose a field's name, so it sends the parts: `term`, `term_of`… and `term_value` become one
    parameter, as `force`, `25` and `1` become `force.25=1`.
    """
    pairs = [(key, text.strip()) for key, text in request.query_params.multi_items() if text.strip()]
    pairs = _with_picked_resources(pairs)
    parts = [pair for part in ("term", "term_of", "term_value") for pair in pairs if pair[0] == part]
    whole = [pair for pair in pairs if pair not in parts]
    if parts:
        if "term_value" not in dict(parts):
            raise InputError("The form needs a value.")
        whole.append((".".join(text for key, text in parts if key != "term_value"), dict(parts)["term_value"]))
    return whole


def _with_picked_resources(pairs: Pairs) -> Pairs:
    """A row that picks its resource sends `row1=25` and `row1.slack=3`, which become `slack.25=3`."""
    fields, picked, others = dict(pairs), {}, []
    for key, text in pairs:
        if not (match := re.fullmatch(r"(row\d)(?:\.(slack|budget|price))?", key)):
            others.append((key, text))
        elif match[2]:
            if match[1] not in fields:
                raise InputError("Choose the resource that the number is for.")
            picked[f"{match[2]}.{fields[match[1]]}"] = text
    return [pair for pair in others if pair[0] not in picked] + list(picked.items())


def question_from_form(name: str, pairs: Pairs, result: Result) -> tuple[str, Pairs]:
    """The page and the query that one of Ask's forms amounts to."""
    fields, instance, fits = dict(pairs), result.instance, [("budget", "0")]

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
    if name == "room":
        return "ask", [
            *fits,
            (f"slack.{fields['resource']}" if "resource" in fields else "slack", take("slack", "the room")),
        ]
    if name == "what-if":
        return "ask", fits + _what_if(take, result)
    if name == "different" and len(result.anchor):
        percent = parse_decimal(take("percent", "the percentage"), "The percentage")
        floor = within_percent(instance, instance.objective(result.anchor.gain[0]), percent)
        return "ask/different", [*fits, ("no_worse_than", floor), ("limit", take("limit", "the number of plans"))]
    raise InputError("That question cannot be asked of this run yet.")


def _what_if(take: Callable[[str, str], str], result: Result) -> Pairs:
    what, agent = take("what", "what changes"), take("agent", "the agent")
    key = f"{what}.{take('job', 'the job')}.{agent}" if what in ("value", "size") else f"capacity.{agent}"
    (term,) = Query.parse({key: 0}, result.instance).terms
    if what == "closes":
        return [("close", str(term.numbers[0]))]
    how = take("how", "how it changes")
    if how not in ("to", "by", "percent"):
        raise InputError("A number changes to a number, by an amount, or by a percentage.")
    return change(
        result.instance, term.key, how, parse_decimal(take("amount", "the number").removesuffix("%"), "The change")
    )
