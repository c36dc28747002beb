"""The studies of a run, in the shape that pages show them."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from elbowroom.decimals import UNLIMITED, Number
from elbowroom.instance import Instance
from elbowroom.questions.studies import State

from ..run_view import RunView
from ..service import Service
from ..words import figure, minus
from .charts import Figure, capacity_figure, capacity_label


def is_filling(run: RunView, state: State) -> bool:
    return run.record.ended and not state["done"]


def trade_off(service: Service, run: RunView) -> dict[str, Any]:
    """The curve's points from left to right. `x` is extra capacity, negative where spare is given back."""
    state, instance = service.studies.state(run, "curve"), run.instance
    points: dict[tuple[Number, Number], dict[str, Any]] = {}
    for point in state["points"]:
        if "id" in point:
            x = point["violation"] if point["side"] == "extra" else -point["total_slack"]
            proven = point["status"] == "proven" or points.get((x, point["objective"]), {}).get("proven", False)
            points[x, point["objective"]] = {
                "x": x,
                "label": capacity_label(x),
                "y": point["objective"],
                "id": point["id"],
                "proven": proven,
            }
    staircase: list[dict[str, Any]] = []
    for point in sorted(points.values(), key=lambda point: (point["x"], -instance.sign * point["y"])):
        if not staircase or instance.sign * point["y"] > instance.sign * staircase[-1]["y"] or not point["x"]:
            staircase.append(point)
    limits = sorted(
        (point["at"], point["bound"]) if point["side"] == "extra" else (-point["bound"], point["at"])
        for point in state["points"]
        if point["status"] in ("best_found", "unknown") and point["bound"] is not None
    )
    end = max([point["at"] for point in state["points"] if point["side"] == "extra" and "id" in point], default=0)
    chart = _curve(run, staircase, limits, end) if staircase else None
    return {
        "filling": is_filling(run, state),
        "points": staircase,
        "figure": chart,
        "failed": state.get("failed", False),
    }


def _curve(run: RunView, points: list[dict[str, Any]], limits: list[tuple[Number, Number]], end: Number) -> Figure:
    instance = run.instance

    def marks(name: str, role: str, symbol: str, chosen: list[dict[str, Any]], size: int = 9) -> dict[str, Any]:
        columns = {
            key: [point[field] for point in chosen]
            for key, field in (("x", "x"), ("y", "y"), ("customdata", "id"), ("text", "label"))
        }
        style = {
            "mode": "markers",
            "marker": {"symbol": symbol, "size": size, "opacity": 1, "line": {"width": 1.5 * ("open" in symbol)}},
        }
        return {"name": name, "role": role, "hovertemplate": "%{y:,} with %{text}<extra></extra>", **style, **columns}

    line = {"mode": "lines", "hoverinfo": "skip"}
    xs, ys = (
        [*(point["x"] for point in points), max(end, points[-1]["x"])],
        [point["y"] for point in (*points, points[-1])],
    )
    proven = [point for point in points if point["proven"]]
    traces: list[dict[str, Any]] = [
        {"role": "edge", "showlegend": False, "line": {"shape": "hv"}, "x": xs, "y": ys, **line},
        # A bound holds to its left only, so a straight line between two of them would claim too much.
        {"name": "Bound: nothing lies beyond", "role": "muted", "line": {"dash": "dot", "shape": "vh"}, **line}
        | {"x": [x for x, _ in limits], "y": [y for _, y in limits]},
        marks("Spare given back", "accent", "circle", [point for point in proven if point["x"] < 0]),
        marks("Best plan", "text", "star", [point for point in points if point["x"] == 0], 15),
        marks("Extra bought", "over", "diamond", [point for point in proven if point["x"] > 0]),
        marks(
            "Best found, not proven",
            "accent",
            "circle-open",
            [each for each in points if each["x"] and not each["proven"]],
        ),
    ]
    chart = capacity_figure(traces, instance)
    return chart | {"link": f"{run.path}/plans/@"}


def capacity_steps(service: Service, run: RunView) -> dict[str, Any]:
    state, instance = service.studies.state(run, "steps"), run.instance
    rows: list[dict[str, Any]] = [{"name": name, "more": [], "less": []} for name in instance.resources]
    waiting, begun = {(work[0], work[1]) for work in state.get("todo", [])}, state.get("best") is not None
    unchanged = "no change" if state.get("best_is_proven") else "no change found"
    for resource, row in enumerate(rows):
        # What to say of a side that has no step.
        row["otherwise"] = {
            side: unchanged if begun and (resource, direction) not in waiting else "not worked out"
            for side, direction in (("more", 1), ("less", -1))
        }
    for point in state["points"]:
        if "id" in point or point["side"] < 0 or point["status"] == "unknown":
            gain = minus(point["objective"], instance.objective(state["best"])) if "id" in point else None
            rows[point["resource"] - 1]["more" if point["side"] > 0 else "less"].append(point | {"gain": gain})
    return {
        "filling": is_filling(run, state),
        "rows": rows,
        "reach": instance.amount(state["reach"]),
        "failed": state.get("failed", False),
        "begun": begun,
    }


@dataclass(frozen=True)
class Cell:
    text: str
    style: str
    meaning: str
    cost: Number | None = None  # Only where it is exact, and not the plan's own pair


class JobsMap:
    """What forcing each pair costs, against the best plan known."""

    def __init__(self, state: State, instance: Instance, own: list[int]) -> None:
        self._found, self._limit, self._instance, self._own = state["found"], state["limit"], instance, own
        self._best = max(map(max, self._found))
        costs = sorted(self._best - gain for row in self._found[:200] for gain in row if -UNLIMITED < gain < self._best)
        self._shades = [costs[len(costs) * part // 3] for part in (1, 2)] if costs else [0, 0]

    @property
    def best(self) -> Number:
        """What costs count from. The map's own searches may have beaten the run's best plan."""
        return self._instance.objective(self._best)

    def cell(self, job: int, agent: int) -> Cell:
        found, limit = self._found[job][agent], self._limit[job][agent]
        if not self._instance.arrays.allowed[job, agent]:
            return Cell("", "zero", "not allowed")
        if found == self._best:
            return (
                Cell("●", "spare3", "in the best plan") if agent == self._own[job] else Cell("0", "spare2", "free", 0)
            )
        if limit == -UNLIMITED:
            return Cell("×", "zero", "no plan fits")
        if found >= limit:
            shade = 1 + sum(self._best - found > edge for edge in self._shades)
            cost = abs(self._instance.objective(self._best - found))
            return Cell(figure(cost), f"over{shade}", f"costs {figure(cost)}", cost)
        if found > -UNLIMITED:
            return Cell(f"≤{self._cost(found)}", "bound", f"costs at most {self._cost(found)}")
        if limit < self._best:
            return Cell(f"≥{self._cost(limit)}", "bound", f"costs at least {self._cost(limit)}")
        return Cell("?", "bound", "not known")

    def verdict(self, job: int) -> str:
        """Whether the job has a second place that costs nothing."""
        found, limit = self._found[job], self._limit[job]
        if found.count(self._best) > 1:
            return "free"
        return "settled" if sum(each >= self._best for each in limit) <= 1 else "open"

    def _cost(self, gain: int) -> str:
        return figure(abs(Decimal(str(self._instance.objective(self._best - gain)))))
