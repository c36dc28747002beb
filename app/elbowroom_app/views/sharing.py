"""What a run's link shows, for its owner: each column with a tick box, and what else gives it away."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

from elbowroom.model.columns import Column, Side, column_reference
from elbowroom.model.instance import Instance
from elbowroom.model.sharing import Headings
from elbowroom_app.language.picks import cell_text
from elbowroom_app.services.records import LoadedRun

_MAX_EXAMPLES = 3
_MAX_EXAMPLE_LENGTH = 30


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
        traces = _traces_by_reference(instance)

        def choices(side: Side, columns: tuple[Column, ...], shared_headings: tuple[str, ...]) -> list[ColumnChoice]:
            listed = []
            for column in columns:
                own_traces = [
                    *_traces_in_names(instance, side, column),
                    *traces[column_reference(side, column.heading)],
                ]
                listed.append(
                    ColumnChoice(column.heading, column.heading in shared_headings, _examples(column), own_traces)
                )
            return listed

        sides = [
            SideChoices("jobs", instance.nouns.job, choices("job", instance.job_columns, shared.jobs)),
            SideChoices("agents", instance.nouns.agent, choices("agent", instance.agent_columns, shared.agents)),
        ]
        return cls([side for side in sides if side.columns])


def private_columns(run: LoadedRun) -> Headings:
    """A guest's run has none, since it lacks them."""
    return Headings.of(run.instance).without(run.record.shared_columns)


def _examples(column: Column) -> list[str]:
    different = [text for text in dict.fromkeys(map(cell_text, column.cells)) if text]
    examples = [_shortened(text) for text in different[:_MAX_EXAMPLES]]
    if len(different) > _MAX_EXAMPLES:
        examples.append("…")
    return examples


def _shortened(text: str) -> str:
    return text if len(text) <= _MAX_EXAMPLE_LENGTH else f"{text[: _MAX_EXAMPLE_LENGTH - 1]}…"


def _traces_in_names(instance: Instance, side: Side, column: Column) -> list[str]:
    if column.heading in instance.period_names:
        return ["its heading and its figures, as a period"]
    names = instance.jobs if side == "job" else instance.agents
    if all(cell_text(cell) == name for cell, name in zip(column.cells, names, strict=True)):
        return ["its cells, as the names"]
    return []


def _traces_by_reference(instance: Instance) -> dict[str, list[str]]:
    limit_labels = {limit.label for limit in (*instance.extra_limits, *instance.hard_limits)}
    rule_labels = {each.label for rule in instance.rules for each in (rule, *rule.members)}
    labels_by_trace = {
        "who falls under the same limit or rule": limit_labels | rule_labels,
        "which pairs are ruled out": {ban.condition for ban in instance.bans},
    }
    traces = defaultdict(list)
    for trace, labels in labels_by_trace.items():
        for reference in {reference for label in labels if label for reference in label.columns}:
            traces[reference].append(trace)
    return traces
