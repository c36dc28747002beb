"""One parameter of a query, from its key and its text to a checked term."""

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.measures import check_measure
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.syntax import how_many, whole_number
from elbowroom.query.terms.term import Purpose, Term
from elbowroom.query.terms.totals import TotalBound


def parse_term(key: str, text: str, instance: Instance, purpose: Purpose) -> Term:
    name, *suffixes = key.split(".")
    if name not in TERMS:
        raise InputError(f"{quoted(key)} is not a query parameter. The parameters are {', '.join(TERMS)}.")
    kind = TERMS[name]
    if issubclass(kind, TotalBound):
        return _parse_total_bound(kind, key, text, instance)
    key_form = next((form for form in kind.key_forms if len(form) == len(suffixes)), None)
    if key_form is None:
        spellings = [".".join([name, *map(str.upper, form)]) for form in kind.key_forms]
        raise InputError(f"{quoted(key)} is not a query parameter. Write {' or '.join(spellings)}.")
    if kind.only_for not in (None, purpose):
        raise InputError(f"{name} applies only to {kind.only_for}.")

    numbers = []
    for counted, suffix in zip(key_form, suffixes, strict=True):
        count = how_many(counted, instance)
        if not count:
            raise InputError(f"{quoted(key)} names one of the problem's {counted}s, and this problem has none.")
        numbers.append(whole_number(suffix, f"The {counted} in {quoted(key)}", 1, count))
    if not kind.syntax.is_verbatim:
        text = text.strip()
    term = kind(tuple(numbers), kind.syntax.canonical(text, key, instance))
    term.check(instance)
    return term


def _parse_total_bound(kind: type[TotalBound], key: str, text: str, instance: Instance) -> Term:
    _, _, measure = key.partition(".")
    if not measure:
        raise InputError(f"{quoted(key)} is not a query parameter. Write {kind.name}.NAME, with a measure's name.")
    check_measure(measure, kind.name, instance)
    return kind((), kind.syntax.canonical(text.strip(), key, instance), measure)
