"""Turns a form's fields into query parameters, so that the address holds the query and nothing else."""

from fastapi import Request

from elbowroom.errors import InputError


def filled_in(request: Request) -> list[tuple[str, str]]:
    """Empty fields are left out.

    A form cannot choose a field's name, so it sends the parts: `term`, `term_of`… and `term_value` become one
    parameter, as `force`, `25` and `1` become `force.25=1`.
    """
    pairs = [(key, text.strip()) for key, text in request.query_params.multi_items() if text.strip()]
    parts = [pair for part in ("term", "term_of", "term_value") for pair in pairs if pair[0] == part]
    whole = [pair for pair in pairs if pair not in parts]
    if parts:
        if "term_value" not in dict(parts):
            raise InputError("The form needs a value.")
        whole.append((".".join(text for key, text in parts if key != "term_value"), dict(parts)["term_value"]))
    return whole
