"""The trade-off curve, as a chart and as a table."""

from dataclasses import dataclass
from typing import Any, Self

from elbowroom.analysis.first_plan import has_goals
from elbowroom.analysis.reach import reach_of
from elbowroom.analysis.sensitivity.trade_off import Corner, CurveBound, TradeOffStudy
from elbowroom.model.decimals import Number, plain
from elbowroom.model.instance import Instance
from elbowroom.query.merit import counts_places
from elbowroom_app.language.figures import minus
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.charts import Figure, capacity_figure, capacity_label
from elbowroom_app.views.links import address, run_path

_MOST_LOPSIDED = 6


@dataclass(frozen=True)
class Point:
    extra: Number  # Negative where spare is given back
    objective: Number
    id: str
    proven: bool
    label: str
    height: Number  # On the chart: the objective, or the places that are filled where those count first
    unplaced: int

    @property
    def how_sure(self) -> str:
        return "proven" if self.proven else "best found"


@dataclass(frozen=True)
class TradeOff:
    points: list[Point]  # From left to right
    sentence: str
    figure: Figure | None
    draws_spare: bool
    steps_link: str | None  # To each limit's own steps, which start from a plan that fits
    filling: bool
    failed: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        study = service.questions.study(run, TradeOffStudy)
        points = [_point(corner, run.instance) for corner in study.corners(run.instance)]
        drawn = _legible(points)
        some_extra = plain(run.instance.exact_amount(reach_of(run.instance)))
        return cls(
            points=points,
            sentence=_sentence(points, Words(run.instance)),
            figure=_chart(run, study, drawn) if points else None,
            draws_spare=drawn == points,
            steps_link=address(f"{run_path(run)}/ask", budget=some_extra) if run.result.best else None,
            filling=run.record.is_ready and not study.done,
            failed=study.failed,
        )


def _legible(points: list[Point]) -> list[Point]:
    """Without the side of the spare capacity, where that would squeeze the steps of the extra into a corner."""
    has_both_sides = any(point.extra == 0 for point in points) and points[-1].extra > 0
    if has_both_sides and -points[0].extra > _MOST_LOPSIDED * points[-1].extra:
        return [point for point in points if point.extra >= 0]
    return points


def _sentence(points: list[Point], words: Words) -> str:
    """The first and the last step to the right. It says only that these plans exist, so it needs no proof."""
    bought = [point for point in points if point.extra > 0]
    if not bought:
        return ""
    without = next((point for point in points if point.extra == 0), None)
    sentences = []
    for point in dict.fromkeys([bought[0], bought[-1]]):
        extra = words.total(point.extra, "extra")
        if not words.limits.only_capacities:
            extra = f"the limits stretched by {extra} in all"
        sentences.append(f"With {extra}, a plan {words.worth} {words.level(point)}{_versus(point, without, words)}.")
    return " ".join(sentences)


def _versus(point: Point, without: Point | None, words: Words) -> str:
    if without is None or words.more_placed(point, without):
        return ""
    difference = minus(point.objective, without.objective)
    return f", which is {words.value(abs(difference))} {'more' if difference > 0 else 'less'}"


def _point(corner: Corner, instance: Instance) -> Point:
    found = corner.point
    places_filled = len(instance.places.job) - found.unplaced
    return Point(
        extra=found.extra,
        objective=found.objective,
        id=str(found.id),
        proven=corner.is_proven,
        label=capacity_label(found.extra, instance),
        height=places_filled if counts_places(instance) else found.objective,
        unplaced=found.unplaced,
    )


def tightest(bounds: list[CurveBound], sign: int) -> list[CurveBound]:
    """A bound also holds for less extra. So one that is looser than a bound to its right says nothing."""
    kept: list[CurveBound] = []
    for bound in reversed(bounds):
        if not kept or sign * bound.objective < sign * kept[-1].objective:
            kept.append(bound)
    return kept[::-1]


def _chart(run: LoadedRun, study: TradeOffStudy, points: list[Point]) -> Figure:
    bounds = tightest(study.bounds(run.instance), run.instance.sign)
    if points[0].extra >= 0:
        bounds = [bound for bound in bounds if bound.extra >= 0]
    end = max(points[-1].extra, study.greatest_budget)
    line = {"mode": "lines", "hoverinfo": "skip"}
    proven = [point for point in points if point.proven]
    xs = [*(point.extra for point in points), end]
    ys = [point.height for point in (*points, points[-1])]
    best = f"Best {Words(run.instance).noun.lower()}" if has_goals(run.instance) else "Best plan"
    traces: list[dict[str, Any]] = [
        {"role": "edge", "showlegend": False, "line": {"shape": "hv"}, "x": xs, "y": ys, **line},
        # A bound holds to its left only, so a straight line between two of them would claim too much.
        {"name": "Nothing lies beyond this", "role": "muted", "line": {"dash": "dot", "shape": "vh"}, **line}
        | {"x": [x for x, _ in bounds], "y": [y for _, y in bounds]},
        _marks("Spare given back", "accent", "circle", [point for point in proven if point.extra < 0]),
        _marks(best, "text", "star", [point for point in points if point.extra == 0], 15),
        _marks("Extra bought", "over", "diamond", [point for point in proven if point.extra > 0]),
        _marks("Best found, not proven", "accent", "circle-open", [p for p in points if p.extra and not p.proven]),
    ]
    return capacity_figure(traces, run.instance) | {"link": f"{run_path(run)}/plans/@"}


def _marks(name: str, role: str, symbol: str, points: list[Point], size: int = 9) -> dict[str, Any]:
    return {
        "name": name,
        "role": role,
        "mode": "markers",
        "marker": {"symbol": symbol, "size": size, "opacity": 1, "line": {"width": 1.5 if "open" in symbol else 0}},
        "hovertemplate": "%{y:,} with %{text}<extra></extra>",
        "x": [point.extra for point in points],
        "y": [point.height for point in points],
        "customdata": [point.id for point in points],
        "text": [point.label for point in points],
    }
