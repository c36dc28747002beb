"""Search: how the plans were found, and how complete the lists are."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Self

from elbowroom.model.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE
from elbowroom.query.coverage import Coverage
from elbowroom.query.result import Result
from elbowroom_app.language.figures import percent
from elbowroom_app.language.titles import METHOD_TITLES
from elbowroom_app.views.certainty import HeapSummary, heap_summaries
from elbowroom_app.views.charts import Figure, entries_by_trial


@dataclass(frozen=True)
class MeasuredShare:
    found: int
    of: int

    @property
    def percent(self) -> str:
        return percent(self.found / self.of)


@dataclass(frozen=True)
class HeapHistory:
    heap: HeapSummary
    methods: dict[str, int]  # Entries by the method that first found them
    coverage: Coverage | None
    measured: MeasuredShare | None
    figure: Figure | None


@dataclass(frozen=True)
class SearchPage:
    histories: list[HeapHistory]
    has_trials: bool
    papers_operators: bool
    settings: dict[str, Any]
    evaluations: int
    seconds: float

    @classmethod
    def of(cls, result: Result) -> Self:
        histories = [_history(result, heap) for heap in heap_summaries(result)]
        settings, ledger = result.settings.model_dump(exclude_none=True), result.ledger
        papers_operators = result.settings.operators == "paper" and result.instance.is_plain
        return cls(histories, bool(ledger.coverage), papers_operators, settings, result.evaluations, ledger.seconds)


def _history(result: Result, heap: HeapSummary) -> HeapHistory:
    origins = result.heaps[heap.name].provenance[:, ORIGIN] % ORIGINS_PER_STAGE
    methods = dict(Counter(METHOD_TITLES[METHODS[origin]] for origin in origins).most_common())
    coverage, share = result.ledger.coverage.get(heap.name), result.fi2pop_share(heap.name)
    figure = entries_by_trial(coverage) if coverage else None
    return HeapHistory(heap, methods, coverage, MeasuredShare(*share) if share else None, figure)
