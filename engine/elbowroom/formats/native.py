"""Our own JSON: an instance, whole. This layout is released, so it changes only with a new `version`."""

import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

from elbowroom.formats import exact_json
from elbowroom.formats.blueprint.checks import NO_MARKER
from elbowroom.formats.build import Figures, build_instance, decided_sense
from elbowroom.formats.file_limits import MAX_NAME_LENGTH, PAST_THE_LIMITS
from elbowroom.formats.options import Options, checked_unit
from elbowroom.formats.report import ImportReport
from elbowroom.model.decimals import PLAIN_NUMBER, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_object
from elbowroom.model.instance import MAX_PAIRS, Instance, Nouns, check_dimensions
from elbowroom.model.parts import ASSUMED_PARTS, PLAIN_PARTS, VERSION_2_PARTS
from elbowroom.model.rule_fields import RULE_FIELDS, VERSION_2_FIELDS, VERSION_3_FIELDS, rule_fields, with_rule_fields
from elbowroom.model.tables import Integers

FORMAT = "elbowroom-instance"
VERSIONS = (1, 2, 3)
_MAX_ITEMS = 3 * MAX_PAIRS
_TEXTS = ("name", "sense", "value_unit", "size_unit")
_FIELDS = ("format", "version", *_TEXTS, "agents", "jobs", "optional", "capacities", "values", "sizes")
# The version that first has each of the others.
_LATER_FIELDS = dict.fromkeys(VERSION_2_FIELDS, 2) | dict.fromkeys((*VERSION_3_FIELDS, "nouns"), 3)


def write_json(instance: Instance, with_nouns: bool = False) -> bytes:
    """The nouns alone call for no later version, unless they are asked for."""

    def numbers(scaled: Integers, decimals: int, allowed: Iterable[bool]) -> str:
        texts = {each: plain(Decimal(each).scaleb(-decimals)) for each in set(scaled.tolist())}
        return f"[{','.join(texts[each] if ok else 'null' for each, ok in zip(scaled.tolist(), allowed, strict=True))}]"

    def table(scaled: Integers, decimals: int) -> str:
        rows = (numbers(row, decimals, allowed.tolist()) for row, allowed in zip(scaled, instance.allowed, strict=True))
        return "[\n  " + ",\n  ".join(rows) + "]"

    beyond = rule_fields(instance)
    version = earliest_version(instance, with_nouns)
    if version >= _LATER_FIELDS["nouns"] and instance.nouns != Nouns():
        beyond["nouns"] = asdict(instance.nouns)
    plain_fields = {"format": FORMAT, "version": version, "optional": instance.optional.tolist()}
    plain_fields |= {name: getattr(instance, name) for name in (*_TEXTS, "agents", "jobs")}
    fields = {name: json.dumps(value, ensure_ascii=False) for name, value in plain_fields.items()} | {
        # Written by hand, since `json` would pass them through floats.
        "capacities": numbers(instance.scaled_capacities, instance.size_decimals, [True] * len(instance.agents)),
        "values": table(instance.scaled_values, instance.value_decimals),
        "sizes": table(instance.scaled_sizes, instance.size_decimals),
    }
    fields |= {name: exact_json.dumps(value, ensure_ascii=False) for name, value in beyond.items()}
    lines = (f' "{name}": {fields[name]}' for name in (*_FIELDS, *beyond))
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="replace")


def earliest_version(instance: Instance, with_nouns: bool = False) -> int:
    """That can say it all, so that as many readers as possible can open the file."""
    if with_nouns and instance.nouns != Nouns():
        return _LATER_FIELDS["nouns"]
    parts = instance.parts - ASSUMED_PARTS
    if parts <= PLAIN_PARTS:
        return 1
    if_used_on_several = any(limit.if_used and len(limit.agents) > 1 for limit in instance.extra_limits)
    return 2 if parts <= PLAIN_PARTS | VERSION_2_PARTS and not if_used_on_several else 3


def read_json(text: str, name: str, options: Options, report: ImportReport) -> Instance:
    report.notes.append("Elbowroom's JSON.")
    report.shape = "json"
    content = _document(text)
    rows = _list(content.get("values"), "values")
    agents = len(rows)
    jobs = len(_list(rows[0], "values[1]")) if rows else 0
    check_dimensions(agents, jobs)
    marker = _parsed(options.forbidden) if options.forbidden else None

    def table(field: str) -> list[Decimal | None]:
        lines = enumerate(_list(content.get(field), field, agents), 1)
        cells = (cell for agent, line in lines for cell in _numbers(line, f"{field}[{agent}]", jobs, may_be_null=True))
        return [None if cell == marker else cell for cell in cells]

    def names(field: str, count: int) -> list[str] | None:
        return [_text(each, field) for each in _list(content[field], field, count)] if field in content else None

    # A problem with periods may leave out its sizes and capacities, which are the sums over those.
    has_amounts = "sizes" in content or "capacities" in content or content.get("periods") is None
    if not has_amounts:
        content |= {"sizes": [[Decimal(0)] * jobs] * agents, "capacities": [Decimal(0)] * agents}
    figures = Figures(
        names("agents", agents),
        names("jobs", jobs),
        table("values"),
        table("sizes"),
        _numbers(content.get("capacities"), "capacities", agents, may_be_null=False),
        lambda index: f"values[{index // jobs + 1}][{index % jobs + 1}]",
    )
    optional = options.unassigned != "forbid" if options.unassigned else content.get("optional", False)
    if not isinstance(optional, bool) and {*map(type, _list(optional, "optional", jobs))} != {bool}:
        raise InputError("optional must be true or false, or a list of those.")
    given: dict[str, Any] = {field: _text(content.get(field, ""), field) for field in _TEXTS}
    instance = build_instance(
        figures,
        report,
        name=given["name"] or name,
        sense=options.sense or given["sense"] or decided_sense(options, (), report),
        optional=optional,
        value_unit=options.value_unit or checked_unit(given["value_unit"], "value_unit"),
        size_unit=options.size_unit or checked_unit(given["size_unit"], "size_unit"),
        forbidden=NO_MARKER,  # Here only null forbids a pair.
    )
    if "nouns" in content:
        instance = replace(instance, nouns=_nouns(content["nouns"]))
    return with_rule_fields(instance, {field: content.get(field) for field in RULE_FIELDS}, has_amounts=has_amounts)


def _nouns(given: Any) -> Nouns:
    entry = as_object(given, "nouns", ("job", "agent", "value"))
    words = {name: checked_unit(_text(word, f"nouns.{name}"), f"nouns.{name}") for name, word in entry.items()}
    return Nouns(**{name: word for name, word in words.items() if word})


def _document(text: str) -> dict[str, Any]:
    if text.count(",") > _MAX_ITEMS:
        raise InputError(f"The file holds more than {_MAX_ITEMS:,} items, which is {PAST_THE_LIMITS}.")
    try:
        content = json.loads(text, parse_float=_parsed, parse_int=_parsed, parse_constant=lambda text: None)
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}, column {error.colno}: the JSON is not valid ({error.msg}).") from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None
    if not isinstance(content, dict) or content.get("format", FORMAT) != FORMAT:
        raise InputError("This JSON is not an Elbowroom instance: an object with values, sizes and capacities.")
    version = content.get("version", VERSIONS[-1])
    if version not in VERSIONS:
        raise InputError(f"The file has version {quoted(version)}, and this Elbowroom reads 1, 2 and 3.")
    if too_new := [field for field in content if _LATER_FIELDS.get(field, 1) > version]:
        field = min(too_new)
        its_version = f"version {_LATER_FIELDS[field]}"
        raise InputError(
            f"{quoted(field)} is a field of {its_version}, and the file says that it has version {version}."
        )
    if unknown := content.keys() - {*_FIELDS, *_LATER_FIELDS}:
        known = ", ".join((*_FIELDS, *_LATER_FIELDS))
        raise InputError(f"{quoted(min(unknown))} is not a field of an instance. The fields are {known}.")
    return content


def _parsed(text: str) -> Decimal | str:
    return Decimal(text) if PLAIN_NUMBER.fullmatch(text) else text


def _list(value: Any, what: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} is missing." if value is None else f"{what} must be a list.")
    if length not in (None, len(value)):
        raise InputError(f"{what} must have {length:,} entries, not {len(value):,}.")
    return value


def _numbers(value: Any, what: str, length: int, may_be_null: bool) -> list[Any]:
    for number, each in enumerate(_list(value, what, length), 1):
        if not (isinstance(each, Decimal) or (each is None and may_be_null)):
            raise InputError(f"{what}[{number}]: {quoted('null' if each is None else each)} is not a number.")
    return value


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str | Decimal) or len(str(value)) > MAX_NAME_LENGTH:
        raise InputError(f"{what} must hold text of at most {MAX_NAME_LENGTH:,} characters, not {quoted(value)}.")
    return str(value).replace("\0", "").encode(errors="replace").decode()
