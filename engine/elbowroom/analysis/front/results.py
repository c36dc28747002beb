"""A front as `elbowroom.front` returns it."""

from dataclasses import dataclass, field
from typing import Any, Self

from elbowroom.analysis.front.front import Front
from elbowroom.analysis.results import VERDICTS
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import evaluate
from elbowroom.model.frames.table import Library, Table
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.criteria import Criteria
from elbowroom.query.proof import Prover


@dataclass(frozen=True)
class TradeOffPoint:
    """`proven` says that no match beats it on one goal without losing on the other."""

    figures: tuple[Number | None, Number | None]
    plan: Plan
    proven: bool


@dataclass(frozen=True)
class TradeOff:
    """Its points go from the best in the first goal to the best in the second, and none beats another.

    `complete` says that no pair of figures is missing among the plans that match `query`. `proved_by` says who stands
    behind that, and behind each proven point: "elbowroom" or "highs".
    """

    points: list[TradeOffPoint]
    complete: bool
    query: str
    proved_by: Prover
    _front: Front = field(repr=False, compare=False)
    _instance: Instance = field(repr=False, compare=False)

    @classmethod
    def of(cls, front: Front, plans: Batch, warm_start: WarmStart) -> Self:
        """`plans` are those that the front's search returned."""
        instance = warm_start.instance
        among = front.among(instance)
        criteria = Criteria.of(among, instance, warm_start.reference)
        found = plans[[plans.find(point.plan) for point in front.points]]
        as_asked = criteria.plans(evaluate(criteria.instance, found.assignments, found.provenance))
        points = []
        for point, plan in zip(front.points, as_asked, strict=True):
            points.append(TradeOffPoint(point.figures, plan, point.proven))
        return cls(points, front.complete, str(among), front.proved_by, front, instance)

    def query_for(self, point: TradeOffPoint) -> str | None:
        """A query whose first plan has the point's figures, or better if that is not proven.

        It is `None` where no term can bound either goal.
        """
        stored = self._front.points[self.points.index(point)]
        query = self._front.query_for(self._instance, stored)
        return None if query is None else str(query)

    def to_json(self) -> dict[str, Any]:
        points = []
        for point in self.points:
            points.append({"figures": list(point.figures), "plan": point.plan.to_json(), "proven": point.proven})
        return {"complete": self.complete, "points": points, "query": self.query, "proved_by": self.proved_by}

    def to_frame(self, library: Library | None = None) -> Any:
        """A DataFrame with a row for each point: its figure on each goal, `proven`, and its plan's `id`."""
        return self._table().to_frame(library)

    def _repr_html_(self) -> str:
        if not self.points:
            return self._table().html(VERDICTS["impossible" if self.complete else "unknown"])
        return self._table().html("No point is missing." if self.complete else "Some points may be missing.")

    def _table(self) -> Table:
        rows = [[*point.figures, point.proven, point.plan.id] for point in self.points]
        return Table([*map(str, self._front.goals), "proven", "id"], rows)
