"""Plotly figures as plain data. Colours are named by role, and `charts.js` takes them from the page's theme."""

import math
from collections.abc import Sequence
from decimal import Decimal
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.query.coverage import Coverage
from elbowroom.query.merit import counts_places
from elbowroom.query.result import Selection
from elbowroom_app.language.figures import capitalised, count, figure
from elbowroom_app.language.words import Words

Figure = dict[str, Any]

MAX_POINTS = 1500
_MAX_TICKS = 9


def figure_of(traces: Sequence[dict[str, Any]], x_title: str, y_title: str, **layout: Any) -> Figure:
    # Plotly reads tags in its labels.
    axes = {
        axis: {"title": {"text": escape(title, quote=False), "standoff": 10}} | layout.pop(axis, {})
        for axis, title in (("xaxis", x_title), ("yaxis", y_title))
    }
    return {"data": list(traces), "layout": axes | layout}


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def plan_scatter(selection: Selection, plans_path: str) -> Figure:
    """One point for each pair of objective and capacity, which opens the first plan there."""
    instance = selection.criteria.instance
    source = selection.source
    rows = selection.rows
    extra = np.where(source.violation > 0, source.violation, -source.total_slack * instance.limit_table.size_weight)
    if counts_places(instance):
        heights = (len(instance.places.job) - source.unplaced).astype(np.float64)
    else:
        heights = instance.sign * source.gain / 10**instance.value_decimals
    points = extra[rows] + 1j * heights[rows]
    _, first, counts = np.unique(points, return_index=True, return_counts=True)
    shown = np.argsort(first)[:MAX_POINTS]
    rows = rows[first[shown]]
    counts = counts[shown]
    traces = []
    for name, role, symbol, chosen in (
        (Words(instance).over, "over", "diamond", extra[rows] > 0),
        ("Fits", "accent", "circle", extra[rows] <= 0),
    ):
        plans = source[rows[chosen]]
        amounts = [instance.violation(each) for each in extra[rows[chosen]].tolist()]
        labels = zip(amounts, counts[chosen].tolist(), strict=True)
        traces.append(
            {
                "name": name,
                "role": role,
                "mode": "markers",
                "marker": {"symbol": symbol, "size": np.minimum(6 + np.log2(counts[chosen]), 14).round().tolist()},
                "x": amounts,
                "y": heights[rows[chosen]].tolist(),
                "text": [f"{capacity_label(amount, instance)}<br>{count(plans, 'plan')}" for amount, plans in labels],
                "customdata": plans.ids,
                "hovertemplate": "%{y:,} with %{text}<extra></extra>",
            }
        )
    return capacity_figure(traces, instance) | {
        "link": f"{plans_path}/@?{selection.criteria.what_if}".removesuffix("?")
    }


def capacity_figure(traces: Sequence[dict[str, Any]], instance: Instance) -> Figure:
    """Objective against capacity, with spare on the left. Ticks have no sign, since tables write spare with a plus."""
    drawn = [trace for trace in traces if trace["x"]]
    amounts = [0, *(amount for trace in drawn for amount in trace["x"])]
    ticks = _round_numbers(min(amounts), max(amounts), Decimal(1).scaleb(-instance.size_decimals))
    words = Words(instance)
    if min(amounts) == 0:
        across = with_unit("Extra", instance.size_unit) if words.limits.only_capacities else "Beyond the limits"
    elif words.limits.only_capacities:
        across = with_unit("← spare · extra →", instance.size_unit)
    else:
        across = f"{with_unit('← spare', instance.size_unit)} · beyond the limits →"
    if counts_places(instance):
        upward = capitalised(f"{words.job_nouns} placed")
    else:
        upward = with_unit(words.noun, instance.value_unit)
    return figure_of(
        drawn,
        across,
        upward,
        xaxis={"tickvals": [float(tick) for tick in ticks], "ticktext": [figure(abs(tick)) for tick in ticks]},
    )


def capacity_label(extra: Number, instance: Instance) -> str:
    if extra > 0 and instance.extra_limits:
        return f"{Words(instance).total(extra)} beyond the limits"
    return f"{figure(abs(extra))} {'spare' if extra < 0 else 'extra'}"


def _round_numbers(low: Number, high: Number, finest: Decimal) -> list[Decimal]:
    steps = (finest * factor * 10**power for power in range(20) for factor in (1, 2, 5))
    step = next(step for step in steps if float(step) * _MAX_TICKS >= high - low)
    return [step * number for number in range(math.floor(low / float(step)), math.ceil(high / float(step)) + 1)]


def entries_by_trial(coverage: Coverage) -> Figure:
    """The paper's Figures 4 and 5."""
    trials = list(range(1, len(coverage.new_by_trial) + 1))
    traces: list[dict[str, Any]] = [
        {"name": "New in this trial", "role": "accent", "type": "bar", "x": trials, "y": coverage.new_by_trial},
        {"name": "So far", "role": "muted", "mode": "lines", "x": trials, "y": list(accumulate(coverage.new_by_trial))},
    ]
    return figure_of(traces, "Trial", "Entries first found", xaxis={"dtick": max(1, len(trials) // 10)})
