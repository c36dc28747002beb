"""What a run's link shows, for its owner: each column with a tick box, and what else gives it away."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Column, Label, Side, column_reference
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import SIZE
from elbowroom.model.sharing import Headings
from elbowroom_app.language.figures import shortened
from elbowroom_app.services.records import LoadedRun

_MAX_EXAMPLES = 3
_MAX_EXAMPLE_LENGTH = 30

Figures = dict[int, Decimal]  # By job, or by agent


@dataclass(frozen=True)
class ColumnChoice:
    heading: str
    is_shared: bool
    examples: list[str]
    traces: list[str]  # What guests can tell of it even while it is private


@dataclass(frozen=True)
class SideChoices:
    field: str  # Of the form
    noun: str
    columns: list[ColumnChoice]


@dataclass(frozen=True)
class LinkContents:
    sides: list[SideChoices]  # Those that have columns

    @classmethod
    def of(cls, run: LoadedRun) -> Self:
        instance = run.instance
        shared = run.record.shared_columns
        sides = [
            SideChoices("jobs", instance.nouns.job, _choices(instance, "job", shared.jobs)),
            SideChoices("agents", instance.nouns.agent, _choices(instance, "agent", shared.agents)),
        ]
        return cls([side for side in sides if side.columns])


def private_columns(run: LoadedRun) -> Headings:
    """A guest's run has none, since it lacks them."""
    return Headings.of(run.instance).without(run.record.shared_columns)


def _choices(instance: Instance, side: Side, shared: tuple[str, ...]) -> list[ColumnChoice]:
    figures = _public_figures(instance, side)
    traces = _traces_by_reference(instance)
    choices = []
    for column in instance.job_columns if side == "job" else instance.agent_columns:
        own_traces = _copies(instance, side, column, figures) + traces[column_reference(side, column.heading)]
        choices.append(ColumnChoice(column.heading, column.heading in shared, _examples(column), own_traces))
    return choices


def _examples(column: Column) -> list[str]:
    different = [text for text in dict.fromkeys(map(cell_text, column.cells)) if text]
    examples = [shortened(text, _MAX_EXAMPLE_LENGTH) for text in different[:_MAX_EXAMPLES]]
    if len(different) > _MAX_EXAMPLES:
        examples.append("…")
    return examples


def _copies(instance: Instance, side: Side, column: Column, figures: dict[str, Figures]) -> list[str]:
    """The parts of the problem that merely repeat the column."""
    if column.heading in instance.period_names:
        return ["its heading and its figures, as a period"]
    names = instance.jobs if side == "job" else instance.agents
    if all(cell_text(cell) == name for cell, name in zip(column.cells, names, strict=True)):
        return ["its cells, as the names"]
    copies = []
    for title, shown in figures.items():
        if shown and all(column.cells[row] == figure for row, figure in shown.items()):
            copies.append(f"its figures, as {title}")
    if any(measure.name == column.heading for measure in instance.measures):
        copies.append("its heading, as a measure")
    return copies


def _public_figures(instance: Instance, side: Side) -> dict[str, Figures]:
    """By what they are. Of a table of pairs, it takes each job's or agent's first allowed pair."""
    tables = {"the values": (instance.scaled_values, instance.value_decimals)}
    for measure in instance.all_measures:
        title = "the sizes" if measure.name == SIZE else isolated(measure.name)
        tables[title] = np.broadcast_to(measure.scaled_sizes, instance.allowed.shape), instance.size_decimals

    allowed = instance.allowed.T if side == "job" else instance.allowed
    rows = np.flatnonzero(allowed.any(axis=1))
    partners = allowed.argmax(axis=1)[rows]
    pairs = (partners, rows) if side == "job" else (rows, partners)
    figures = {}
    for title, (table, decimals) in tables.items():
        exact = [Decimal(scaled).scaleb(-decimals) for scaled in table[pairs].tolist()]
        figures[title] = dict(zip(rows.tolist(), exact, strict=True))
    if side == "agent":
        figures["the capacities"] = dict(enumerate(map(instance.exact_amount, instance.scaled_capacities.tolist())))
    return figures


def _traces_by_reference(instance: Instance) -> dict[str, list[str]]:
    limit_labels = {limit.label for limit in (*instance.extra_limits, *instance.hard_limits)}
    rule_labels = {each.label for rule in instance.rules for each in (rule, *rule.members)}
    labels_by_trace: dict[str, set[Label | None]] = {
        "who falls under the same limit or rule": limit_labels | rule_labels,
        "which pairs are ruled out": {ban.condition for ban in instance.bans},
    }
    traces = defaultdict(list)
    for trace, labels in labels_by_trace.items():
        for reference in {reference for label in labels if label for reference in label.columns}:
            traces[reference].append(trace)
    return traces
