"""The trade-off between two goals: what one costs in the other, as a sentence, a chart and a table."""

from dataclasses import dataclass, replace
from decimal import Decimal
from html import escape
from typing import Self

import numpy as np

from elbowroom.analysis.front import Front
from elbowroom.analysis.premises import premises_in
from elbowroom.model.evaluation import evaluate
from elbowroom.query.orders.goals import Placed
from elbowroom_app.language.figures import figure, listed, sentence
from elbowroom_app.language.goal_figures import GoalFigure
from elbowroom_app.language.goals import goal_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.certainty import Badge, status_badge
from elbowroom_app.views.charts import Figure, figure_of
from elbowroom_app.views.front_hold import OtherGoals
from elbowroom_app.views.front_question import FrontQuestion
from elbowroom_app.views.links import address, run_path

_MAX_UNFOLDED = 15
_SAMPLED = 10
_MAX_WHOLE_TICKS = 10  # Over a shorter span, Plotly would mark halves of a count.
# Of all that can be won in the second goal. A smaller win may be cheap, but makes no headline.
_WORTH_QUOTING = Decimal("0.2")

Figures = tuple[Decimal | None, Decimal | None]  # Only an infinite share has none.


@dataclass(frozen=True)
class FrontPoint:
    number: int  # From 1
    plan_id: str
    figures: Figures
    others: tuple[Decimal | None, ...]  # On the problem's other goals
    unplaced: int
    proven: bool

    @property
    def how_sure(self) -> str:
        return "proven" if self.proven else "best found"

    def step_from(self, earlier: "FrontPoint | None") -> Figures:
        if earlier is None:
            return None, None
        first, second = map(_change, earlier.figures, self.figures)
        return first, second


@dataclass(frozen=True)
class FrontView:
    goals: tuple[GoalFigure, GoalFigure]
    others: list[GoalFigure]
    points: list[FrontPoint]
    sample: list[FrontPoint]  # What a long table shows while it is folded. It is empty for a short one.
    quoted: FrontPoint | None  # The one that the sentence is about
    sentence: str
    span: str
    badge: Badge
    how_sure: str
    among: str  # A limit that the search has set itself
    hold: str  # What becomes of the goals that rank ahead
    let_go: str | None  # The address without the hold
    hold_again: str | None
    unplaced_heading: str  # Empty where that needs no column
    as_many_placed: str | None  # The address that keeps jobs from being left out for the second goal's sake
    figure: Figure | None
    plan_link: str  # With @ for a plan's id
    steps_done: int
    steps: int
    complete: bool
    filling: bool
    failed: bool

    @classmethod
    def of(cls, run: LoadedRun, question: FrontQuestion, front: Front, others: OtherGoals) -> Self:
        words = Words.under(run.instance, question.query)
        goals = question.figures(words)
        points = _points(front, goals, others, words)
        quoted = _best_bargain(points)
        plan_link = address(f"{run_path(run)}/plans/@", premises_in(front.among(run.instance)))
        tells_unplaced = len({point.unplaced for point in points}) > 1 and Placed() not in front.goals
        leaves_more_out = tells_unplaced and points[-1].unplaced > points[0].unplaced
        has_its_column = Placed() in others.goals
        is_let_go = question.lets_go and bool(question.hold.ahead)
        opening = (
            _bargain(points[0], quoted, goals, others, front, words) if quoted else _no_bargain(points, front, words)
        )
        among = ""
        if front.unplaced is not None:
            among = f"Placing {words.job_nouns} comes first, so all have at most {words.unplaced(front.unplaced)}."
        return cls(
            goals=goals,
            others=others.shown(words),
            points=points,
            sample=_sample(points, quoted),
            quoted=quoted,
            sentence=opening,
            span=_span(points, goals),
            badge=_badge(front),
            how_sure=_how_sure(front),
            among=among,
            hold=question.hold.in_words(words),
            let_go=replace(question, lets_go=True).address(run) if question.hold.held else None,
            hold_again=replace(question, lets_go=False).address(run) if is_let_go else None,
            unplaced_heading=GoalFigure.of(Placed(), words).heading if tells_unplaced and not has_its_column else "",
            as_many_placed=question.address(run, unplaced=points[0].unplaced) if leaves_more_out else None,
            figure=_chart(points, quoted, goals) | {"link": plan_link} if len(points) > 1 else None,
            plan_link=plan_link,
            steps_done=front.steps_done,
            steps=front.steps,
            complete=front.complete,
            filling=not front.done,
            failed=front.failed,
        )


def _points(front: Front, goals: tuple[GoalFigure, GoalFigure], others: OtherGoals, words: Words) -> list[FrontPoint]:
    points = []
    for number, point in enumerate(front.points, 1):
        first, second = map(GoalFigure.shown, goals, point.figures)
        unplaced = int(evaluate(words.instance, point.assignments).unplaced[0])
        on_others = others.figures(point.assignments, words)
        points.append(FrontPoint(number, point.plan, (first, second), on_others, unplaced, point.proven))
    return points


def _change(before: Decimal | None, after: Decimal | None) -> Decimal | None:
    return None if before is None or after is None else after - before


def _best_bargain(points: list[FrontPoint]) -> FrontPoint | None:
    """The point that wins most in the second goal for what it loses in the first, counted from the first point."""
    steps = {point: point.step_from(points[0]) for point in points[1:]}
    sizes = {point: (abs(lost), abs(won)) for point, (lost, won) in steps.items() if lost and won}
    if not sizes:
        return None
    least_win = _WORTH_QUOTING * max(won for _, won in sizes.values())
    rates = {point: won / lost for point, (lost, won) in sizes.items() if won >= least_win}
    return max(rates, key=rates.__getitem__)


def _sample(points: list[FrontPoint], quoted: FrontPoint | None) -> list[FrontPoint]:
    if len(points) <= _MAX_UNFOLDED:
        return []
    numbers = set(np.linspace(1, len(points), _SAMPLED).round().tolist())
    return [point for point in points if point.number in numbers or point == quoted]


def _bargain(
    start: FrontPoint,
    end: FrontPoint,
    goals: tuple[GoalFigure, GoalFigure],
    others: OtherGoals,
    front: Front,
    words: Words,
) -> str:
    """It compares two plans that exist. That the first is the best in its goal takes a complete front."""
    first_before, second_before = start.figures
    first_after, second_after = end.figures
    assert first_before is not None and first_after is not None
    assert second_before is not None and second_after is not None
    text = f"{goals[0].conceding(first_before, first_after)} {goals[1].winning(second_before, second_after)}"
    changed = []
    if end.unplaced != start.unplaced and Placed() not in (*front.goals, *others.goals):
        changed.append(f"{words.unplaced(end.unplaced)} instead of {start.unplaced:,}")
    for goal, before, after in zip(others.shown(words), start.others, end.others, strict=True):
        if before is not None and after != before:
            changed.append(f"{goal.level(after)} instead of {figure(before)}")
    if changed:
        text += f", with {listed(changed)}"
    return sentence(text if front.complete else f"among the plans found, {text}")


def _no_bargain(points: list[FrontPoint], front: Front, words: Words) -> str:
    first, second = (goal_in_words(words, goal) for goal in front.goals)
    if len(points) > 1:
        return f"{len(points):,} plans lie between {first} and {second}."
    if points and front.complete:
        return f"There is nothing to trade: one plan has both {first} and {second}."
    if points:
        return "Of the plans found, one is the best on both goals."
    if front.complete:
        return "No plan meets these conditions, so there is nothing to trade."
    return "No plan was found in the time." if front.done else "Searching all possible plans…"


def levels(figures: Figures, goals: tuple[GoalFigure, GoalFigure], joiner: str = ", ") -> str:
    return joiner.join(map(GoalFigure.level, goals, figures))


def _span(points: list[FrontPoint], goals: tuple[GoalFigure, GoalFigure]) -> str:
    if not points:
        return ""
    start = levels(points[0].figures, goals, " and ")
    if len(points) == 1:
        return f"It has {start}."
    return f"{len(points):,} plans lead from {start} to {levels(points[-1].figures, goals, ' and ')}."


def _badge(front: Front) -> Badge:
    if front.complete and not front.points:
        return status_badge("impossible", front.proved_by)
    if front.complete:
        return Badge("proven", "Complete", status_badge("proven", front.proved_by).prover)
    return Badge("best_found", "Stopped with gaps") if front.done else Badge("searching", "Filling in")


def _how_sure(front: Front) -> str:
    if not front.points or (front.complete and len(front.points) == 1):
        return ""
    if front.complete:
        return "No plan beats any of these on one goal without losing on the other, and no such plan is missing."
    proven = sum(point.proven for point in front.points)
    counts = f"{proven:,} of {len(front.points):,} proven"
    if not front.done:
        return f"Plans may yet be added or beaten: {counts} so far."
    return f"The search stopped early, so plans may be missing, and those not proven may be beaten: {counts}."


def _chart(points: list[FrontPoint], quoted: FrontPoint | None, goals: tuple[GoalFigure, GoalFigure]) -> Figure:
    """The first goal runs upwards."""
    others = [point for point in points if point != quoted]
    kinds = [
        ("Proven", "accent", "circle", 8, [point for point in others if point.proven]),
        ("Best found, not proven", "accent", "circle-open", 8, [point for point in others if not point.proven]),
    ]
    if quoted:
        kinds.append((f"No. {figure(quoted.number)}, in the sentence above", "over", "diamond", 14, [quoted]))
    traces = []
    for name, role, symbol, size, chosen in kinds:
        labels = [f"No. {point.number:,}: {levels(point.figures, goals)}" for point in chosen]
        trace = {
            "name": name,
            "role": role,
            "mode": "markers",
            "marker": {"symbol": symbol, "size": size, "line": {"width": 1.5 if "open" in symbol else 0}},
            "x": [_coordinate(point.figures[1]) for point in chosen],
            "y": [_coordinate(point.figures[0]) for point in chosen],
            "customdata": [point.plan_id for point in chosen],
            "text": [escape(label, quote=False) for label in labels],  # Plotly reads tags.
            "hovertemplate": "%{text}<extra></extra>",
        }
        if chosen:
            traces.append(trace)
    axes = {}
    for axis, goal, span in zip(("yaxis", "xaxis"), goals, points[-1].step_from(points[0]), strict=True):
        if goal.counted and span is not None and abs(span) < _MAX_WHOLE_TICKS:
            axes[axis] = {"dtick": 1}
    return figure_of(traces, goals[1].heading, goals[0].heading, **axes)


def _coordinate(number: Decimal | None) -> float | None:
    return None if number is None else float(number)
