"""Tables and lines that do not count, and could change the plan if they did."""

import re
from collections.abc import Iterator
from itertools import islice

from elbowroom.formats.certainty.audited import Audited, Doubt, Strip, listing, quoted_listing
from elbowroom.formats.certainty.harmless import is_a_remark, is_a_title, is_harmless
from elbowroom.formats.certainty.totals import TAKEN_FOR_A_TOTAL, calls_it_a_total, is_a_plain_total
from elbowroom.formats.mapping import Table
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import match_key, text_of
from elbowroom.model.errors import quoted

CHOSEN = "you chose so"

_MOST_JUDGED = 300  # Lines. More than that are doubted unseen.
_MOST_ADDED_UP = 10  # Of a long run of subtotals, the first speak for the rest.
_STATUSES = (
    "cancelled|canceled|withdrawn|withdrew|inactive|dropped out|on hold|storniert|abgesagt|annul[ée]e?|cancelad[oa]"
)
_CALLED_OFF = re.compile(rf"(?i)\b({_STATUSES})\b|^(done|closed|completed|void|erledigt)$")
_CALLED_OFF_IN_A_NAME = re.compile(rf"(?i)\b({_STATUSES})\b")
_STILL_COUNT = "They still count, unless you leave them out."


def called_off(audited: Audited) -> Iterator[Doubt]:
    for strip in islice(audited.strips(Role.IGNORE), _MOST_JUDGED):
        texts = (cell for cell in dict.fromkeys(strip.cells) if isinstance(cell, str))
        if status := next(filter(_CALLED_OFF.search, texts), None):
            yield Doubt(Topic.JOBS, f"{strip.title} says {quoted(status)} of some lines. {_STILL_COUNT}")
    names = (*audited.instance.jobs, *audited.instance.agents)
    if marked := list(filter(_CALLED_OFF_IN_A_NAME.search, names)):
        yield Doubt(Topic.JOBS, f"Some names say that they are called off: {quoted_listing(marked)}. {_STILL_COUNT}")


def tables(audited: Audited) -> Iterator[Doubt]:
    by_reason: dict[str, list[str]] = {}
    for table in audited.mapping.tables:
        is_doubted = table.finding is not None and not table.finding.is_sure
        if table.kind == Kind.IGNORE and table.why != CHOSEN and not is_doubted and not _is_prose(table, audited):
            by_reason.setdefault(table.why, []).append(table.name)
    for why, names in by_reason.items():
        text = f"The table {quoted(names[0])} was left out, since {why}.{_likewise(list(map(quoted, names[1:])))}"
        yield Doubt(Topic.RULES, f"{text} If it should count, say how in the set-up steps.")


def _is_prose(table: Table, audited: Audited) -> bool:
    """A title that stands apart, or some remarks."""
    rows = [{cell for cell in row if cell != ""} for row in table.sheet.rows[:_MOST_JUDGED]]
    if len(table.sheet.rows) > _MOST_JUDGED or any(len(cells) != 1 for cells in rows):
        return False
    first, *rest = (text_of(cells.pop()) for cells in rows)
    return is_a_title([first], audited) and all(is_a_remark(text, audited) for text in rest)


def totals(audited: Audited) -> Iterator[Doubt]:
    strips = [strip for strip in _unexplained(audited) if strip.line.why == TAKEN_FOR_A_TOTAL]
    weak = [strip for strip in strips[:_MOST_ADDED_UP] if not is_a_plain_total(strip)]
    weak += [strip for strip in strips[_MOST_ADDED_UP:] if not calls_it_a_total(strip.label)]
    if weak:
        text = f"{weak[0].title} was left out as a total, but its heading or its figures may say otherwise."
        yield Doubt(Topic.JOBS, f"{text}{_likewise([_briefly(strip) for strip in weak[1:]])}")


def lines(audited: Audited) -> Iterator[Doubt]:
    """One doubt for each table."""
    strips = [strip for strip in _unexplained(audited) if strip.line.why != TAKEN_FOR_A_TOTAL]
    grave = [strip for strip in strips[:_MOST_JUDGED] if not is_harmless(strip, audited)]
    by_table: dict[Table, list[Strip]] = {}
    for strip in (*grave, *strips[_MOST_JUDGED:], *_groups_without_limits(audited)):
        by_table.setdefault(strip.table, []).append(strip)
    for first, *rest in by_table.values():
        reason = f", since {first.line.why}" if first.line.why else ""
        text = f"{first.title} was left out{reason}.{_likewise([_briefly(strip) for strip in rest])}"
        yield Doubt(Topic.RULES, f"{text} If the plan should depend on that, say how in the set-up steps.")


def bands(audited: Audited) -> Iterator[Doubt]:
    """Headings above the names, such as each agent's site, group them."""
    for table in audited.tables:
        lines = [line for line in (*table.columns, *table.rows) if line.band and line.role in (Role.JOB, Role.AGENT)]
        unused = list(dict.fromkeys(line.band for line in lines if not line.holds and line.band not in line.name))
        if len(unused) > 1 and not audited.saved_headings.issuperset(map(match_key, unused)):
            yield Doubt(Topic.RULES, f"The headings {quoted_listing(unused)} group some names, and were left out.")


def choices_of_agents(audited: Audited) -> Iterator[Doubt]:
    """Where both sides rank each other, only the jobs' choices count."""
    ranking = {table.kind for table in audited.tables if any(line.role == Role.CHOICE for line in table.columns)}
    if {Kind.JOBS, Kind.AGENTS} <= ranking:
        text = "The agents have choices too, which were left out."
        yield Doubt(Topic.GOAL, f"{text} To weigh those of both sides takes the set-up steps or a recipe.")


def _unexplained(audited: Audited) -> Iterator[Strip]:
    """The lines left out that neither the user nor another doubt has spoken of."""
    for strip in audited.strips(Role.IGNORE):
        if strip.line.why != CHOSEN and not strip.line.is_in_doubt and not audited.is_named_in_a_doubt(strip.label):
            yield strip


def _groups_without_limits(audited: Audited) -> Iterator[Strip]:
    """Such a column has a role, and still changes nothing."""
    roles = {line.role for table in audited.tables for line in (*table.columns, *table.rows)}
    is_limit_in_doubt = any(
        line.is_in_doubt for table in audited.tables if table.kind == Kind.GROUPS for line in table.columns
    )
    if not is_limit_in_doubt and roles.isdisjoint((Role.GROUP_LIMIT, Role.GROUP_MINIMUM)):
        strips = (strip for strip in audited.strips(Role.GROUP) if strip.table.kind != Kind.GROUPS)
        yield from (strip for strip in strips if not strip.line.is_in_doubt)


def _briefly(strip: Strip) -> str:
    return f"{'row' if strip.key.isdigit() else 'column'} {strip.key} ({quoted(strip.label)})"


def _likewise(others: list[str]) -> str:
    if not others:
        return ""
    return f" So {'was' if len(others) == 1 else 'were'} {listing(others)}."
