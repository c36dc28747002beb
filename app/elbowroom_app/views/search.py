"""Search: where the time went, how the plans were found, and how complete the lists are."""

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
from elbowroom_app.views.steps import TimeSpent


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
    time_spent: TimeSpent
    histories: list[HeapHistory]
    has_trials: bool
    papers_operators: bool
    settings: dict[str, Any]
    evaluations: int
    seconds: float

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(
            time_spent=TimeSpent.of(result),
            histories=[_history(result, heap) for heap in heap_summaries(result)],
            has_trials=bool(result.ledger.coverage),
            papers_operators=result.settings.operators == "paper" and result.instance.is_plain,
            settings=result.settings.model_dump(exclude_none=True),
            evaluations=result.evaluations,
            seconds=result.ledger.seconds,
        )


def _history(result: Result, heap: HeapSummary) -> HeapHistory:
    origins = result.heaps[heap.name].provenance[:, ORIGIN] % ORIGINS_PER_STAGE
    methods = dict(Counter(METHOD_TITLES[METHODS[origin]] for origin in origins).most_common())
    coverage = result.ledger.coverage.get(heap.name)
    share = result.fi2pop_share(heap.name)
    figure = entries_by_trial(coverage) if coverage else None
    return HeapHistory(heap, methods, coverage, MeasuredShare(*share) if share else None, figure)
