"""Plotly figures as plain data. Colours are named by role, and `charts.js` takes them from the page's theme."""

from collections.abc import Sequence
from html import escape
from itertools import accumulate
from typing import Any

import numpy as np

from elbowroom.coverage import Coverage
from elbowroom.result import Selection

from ..words import Words

Figure = dict[str, Any]

MOST_POINTS = 1500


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
    instance, source, rows = selection.criteria.instance, selection.source, selection.rows
    spare = np.where(source.violation > 0, -source.violation, source.total_slack)
    points = spare[rows] + 1j * source.gain[rows]
    _, first, counts = np.unique(points, return_index=True, return_counts=True)
    shown = np.argsort(first)[:MOST_POINTS]
    rows, counts = rows[first[shown]], counts[shown]
    traces = []
    for name, role, symbol, chosen in (
        ("Over capacity", "over", "diamond", spare[rows] < 0),
        ("Fits", "accent", "circle", spare[rows] >= 0),
    ):
        plans = source[rows[chosen]]
        traces.append(
            {
                "name": name,
                "role": role,
                "mode": "markers",
                "marker": {"symbol": symbol, "size": np.minimum(6 + np.log2(counts[chosen]), 14).round().tolist()},
                "x": (spare[rows[chosen]] / 10**instance.size_decimals).tolist(),
                "y": (instance.sign * plans.gain / 10**instance.value_decimals).tolist(),
                "text": counts[chosen].tolist(),
                "customdata": plans.ids,
                "hovertemplate": "%{y} at %{x:+}<br>%{text} plan(s)<extra></extra>",
            }
        )
    x_title = with_unit("Over (−) or spare (+)", instance.size_unit)
    figure = figure_of([trace for trace in traces if trace["x"]], x_title, _objective_title(Words(instance)))
    return figure | {"link": f"{plans_path}/@?{selection.criteria.what_if}".removesuffix("?")}


def _objective_title(words: Words) -> str:
    return with_unit(words.noun, words.instance.value_unit)


def entries_by_trial(coverage: Coverage) -> Figure:
    """The paper's Figures 4 and 5."""
    trials = list(range(1, len(coverage.new_by_trial) + 1))
    traces: list[dict[str, Any]] = [
        {"name": "New in this trial", "role": "accent", "type": "bar", "x": trials, "y": coverage.new_by_trial},
        {"name": "So far", "role": "muted", "mode": "lines", "x": trials, "y": list(accumulate(coverage.new_by_trial))},
    ]
    return figure_of(traces, "Trial", "Entries first found", xaxis={"dtick": max(1, len(trials) // 10)})
