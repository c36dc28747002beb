"""Turns a form's fields into query parameters, so that the address holds the query and nothing else."""

import re

from fastapi import Request

from elbowroom.model.errors import InputError
from elbowroom_app.language.changes import Pairs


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
    fields = dict(pairs)
    picked = {}
    others = []
    for key, text in pairs:
        if not (match := re.fullmatch(r"(row\d)(?:\.(slack|budget|price))?", key)):
            others.append((key, text))
        elif match[2]:
            if match[1] not in fields:
                raise InputError("Choose from the list what the number is for.")
            picked[f"{match[2]}.{fields[match[1]]}"] = text
    return [pair for pair in others if pair[0] not in picked] + list(picked.items())
