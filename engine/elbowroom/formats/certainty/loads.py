"""Columns that were read as amounts which add up, although their headings say that they are none."""

from collections.abc import Iterator

from elbowroom.formats.amount_headings import counts_jobs, is_a_threshold, share_only_a_noun
from elbowroom.formats.certainty.audited import Audited, Doubt
from elbowroom.formats.mapping import Line, Mapping
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.model.errors import quoted

_BOUNDS = (Role.CAPACITY, Role.LIMIT, Role.MINIMUM, Role.MINIMUM_IF_USED)


def amounts_that_are_none(audited: Audited) -> Iterator[Doubt]:
    for text in misread_loads(audited.mapping):
        yield Doubt(Topic.AGENTS, f"{text} The set-up steps can say what it means.")


def misread_loads(mapping: Mapping) -> list[str]:
    """A sentence for each. What the user has said is not doubted."""
    lines = [line for table in mapping.tables for line in table.columns if line.heading and not line.chosen]
    texts = []
    for bound in (line for line in lines if line.role in _BOUNDS):
        if is_a_threshold(bound.heading):
            texts.append(f"{quoted(bound.heading)} was read as a bound on a total, but may hold for each one singly.")
        for load in (line for line in lines if _is_bounded_by(line, bound)):
            if counts_jobs(bound.heading, mapping.settings.job_noun) or share_only_a_noun(load.heading, bound.heading):
                added_up = f"{quoted(load.heading)} was added up within {quoted(bound.heading)}"
                texts.append(f"{added_up}, which seems to count rows.")
    return texts


def _is_bounded_by(load: Line, bound: Line) -> bool:
    if bound.role == Role.CAPACITY:
        return load.role == Role.SIZE
    return bound.role == Role.LIMIT and load.role == Role.MEASURE and load.name == bound.name
