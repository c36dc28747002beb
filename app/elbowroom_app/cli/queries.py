"""`elbowroom run` with `--query` or `--between`: an answer or a trade-off, in place of the summary."""

import sys

from elbowroom import Answer, Instance, Plan, Result, TradeOff, answer, front
from elbowroom.analysis.front import Front
from elbowroom.analysis.results import VERDICTS
from elbowroom.formats import exact_json
from elbowroom.model.direction import isolated
from elbowroom.model.plan import teams_of
from elbowroom.query.language import Query
from elbowroom_app.cli.terminal import search_with_progress
from elbowroom_app.language.figures import count

_WHAT_FITS = "budget=0"


def print_answer(start: Result, workers: int | None, query: str, as_json: bool) -> None:
    Query.parse(query, start.instance, "answer")  # A mistake should not wait for the run.
    found = answer(_searched(start, workers), query)
    print(exact_json.dumps(found.to_json()) if as_json else "\n".join(_answer_lines(found, start.instance)))


def print_trade_off(start: Result, workers: int | None, between: str, query: str | None, as_json: bool) -> None:
    if query is None:
        query = _WHAT_FITS
    blank = Front.of(start.instance, between, Query.parse(query, start.instance, "answer"))
    found = front(_searched(start, workers), between, query)
    print(exact_json.dumps(found.to_json()) if as_json else "\n".join(_trade_off_lines(found, blank)))


def _searched(start: Result, workers: int | None) -> Result:
    result = search_with_progress(start, workers)
    if result.ledger.ending == "cancelled":
        sys.exit(130)
    return result


def _answer_lines(found: Answer, instance: Instance) -> list[str]:
    lines = [VERDICTS[found.status]]
    if found.plans:
        lines += _plan_lines(found.plans[0], instance)
    return lines


def _plan_lines(plan: Plan, instance: Instance) -> list[str]:
    totals = [f"{isolated(name)} {total}" for name, total in plan.totals.items()]
    lines = [f"Objective: {plan.objective}", f"Totals: {', '.join(totals)}"]
    if plan.unplaced:
        lines.append(f"Unplaced: {plan.unplaced}")
    if plan.violation:
        lines.append(f"It goes beyond the limits by {plan.violation}. Add {_WHAT_FITS} for a plan that fits.")
    lines.append("")
    for job, team in zip(instance.jobs, teams_of(plan), strict=True):
        agents = [isolated(instance.agents[agent - 1]) for agent in team]
        lines.append(f"{isolated(job)}: {', '.join(agents) or '-'}")
    return lines


def _trade_off_lines(found: TradeOff, blank: Front) -> list[str]:
    if not found.points:
        return [VERDICTS["impossible" if found.complete else "unknown"]]
    how_sure = "None is missing." if found.complete else "The time ran out, and some may be missing."
    lines = [f"{count(len(found.points), 'point')} for {found.query}. {how_sure}", ""]
    first_goal, second_goal = (isolated(str(goal)) for goal in blank.goals)
    lines.append(f"{first_goal:>16} {second_goal:>16}")
    for point in found.points:
        first, second = ("infinite" if figure is None else str(figure) for figure in point.figures)
        doubt = "" if point.proven else "  not proven"
        lines.append(f"{first:>16} {second:>16}{doubt}")
    return lines
