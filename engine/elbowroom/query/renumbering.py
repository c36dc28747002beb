"""A query about one version of a problem, put to the next. Jobs, agents, limits and rules match by name."""

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.versions import limit_identities, rule_identities
from elbowroom.query.language import ALL_JOBS, CURRENT, NO_AGENT, Query, Term, kinds_of_numbers

_TEXT_NAMES = {"force": "agent", "forbid": "agent", "close": "agent", "lift": "rule"}
_TEXT_NAMES |= dict.fromkeys(("drop", "optional", "apart", "together"), "job")


def renumbered(query: Query, old: Instance, new: Instance) -> tuple[Query, list[Term]]:
    """The query without the terms that no longer apply, and those."""
    before, after = (
        {"job": each.jobs, "agent": each.agents, "limit": limit_identities(each), "rule": rule_identities(each)}
        for each in (old, new)
    )
    places = {kind: {name: number for number, name in enumerate(names, 1)} for kind, names in after.items()}

    def number(kind: str, old_number: int | str) -> int:
        return places[kind][before[kind][int(old_number) - 1]]

    def pair(term: Term) -> tuple[str, str]:
        numbers = [str(number(kind, each)) for kind, each in zip(kinds_of_numbers(term), term.numbers, strict=True)]
        text = term.text
        if term.name in _TEXT_NAMES and text not in (NO_AGENT, ALL_JOBS):
            text = ",".join(str(number(_TEXT_NAMES[term.name], each)) for each in text.split(","))
        elif term.name == "order" and text.startswith("slack."):
            text = f"slack.{number('limit', text.removeprefix('slack.'))}"
        elif term.name == "near":
            text = CURRENT  # A plan's id means nothing in another version.
        return ".".join([term.name, *numbers]), text

    pairs, lost = [], []
    for term in query.terms:
        try:
            translated = pair(term)
            if term.name != "order":
                Query.parse([translated], new, "answer")
            pairs.append(translated)
        except (KeyError, InputError):
            lost.append(term)
    if ("order", "net") in pairs and not any(key.startswith("price") for key, _ in pairs):
        pairs = [each for each in pairs if each[0] not in ("order", "budget")] + [("budget", "0")]
    return Query.parse(pairs, new, "answer"), lost
