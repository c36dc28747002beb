"""`elbowroom run`: progress on standard error, and a summary with no timings, so that two runs can be compared."""

import hashlib
import signal
import sys
import threading
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.question import Question
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.formats import exact_json
from elbowroom.formats.files import pick_problem, read_files
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.run import Run, run_here
from elbowroom.solvers.stop import Stop
from elbowroom_app.asking import Reply, ask
from elbowroom_app.language.figures import count
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.sentences import answer_in_words
from elbowroom_app.language.titles import HEAP_TITLES
from elbowroom_app.language.words import Words


def run_and_print(
    files: list[Path],
    problem: int | None,
    upload_options: dict[str, str | None],
    settings: dict[str, str | None],
    workers: int | None,
    as_json: bool,
    question: str | None = None,
) -> None:
    """With a question, its reply is printed in place of the summary."""
    start = blank_run(files, problem, upload_options, settings)
    instance = start.instance
    result = search_with_progress(start, workers)
    cancelled = result.ledger.ending == "cancelled"
    if question is not None:
        reply = ask(result, question)
        print(exact_json.dumps(reply.to_json()) if as_json else "\n".join(_reply_lines(reply)))
    elif as_json:
        # The same seed gives the same output, id included.
        run_id = hashlib.sha256(ascii((instance.name, result.settings)).encode()).hexdigest()[:32]
        described = {"id": run_id, "name": instance.name, "status": "cancelled" if cancelled else "done"}
        print(exact_json.dumps(described | result.to_json(with_plans=True)))
    else:
        print("\n".join(summary(result)))
    if cancelled:
        sys.exit(130)


def blank_run(
    files: list[Path], problem: int | None, upload_options: dict[str, str | None], settings: dict[str, str | None]
) -> Result:
    """Reads the problem, and prints what is doubtful about it."""
    reading = read_files(files, upload_options)
    instance = pick_problem(reading, problem)
    start = Result.empty(instance, Settings.resolve(settings, instance))
    for doubt in reading.report.doubts:
        print(f"Not sure: {doubt}", file=sys.stderr)
    warnings = reading.report.other_warnings
    if problem is None and len(reading.instances) > 1:
        warnings.append(f"The file holds {len(reading.instances)} problems: taking the first. --problem picks another.")
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return start


def _reply_lines(reply: Reply) -> list[str]:
    if reply.sentence:
        return [reply.readings[0].question, reply.sentence]
    lines = [reply.hint] if reply.hint else []
    if reply.readings:
        lines.append("Did you mean:")
        lines += [f"  {each.question}" for each in reply.readings]
    return lines


def search_with_progress(start: Result, workers: int | None) -> Result:
    interrupted = threading.Event()
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as progress:
        task = progress.add_task("Compiling the search (once)", total=1)

        def on_news(run: Run, merged: bool) -> None:
            signal.signal(signal.SIGINT, lambda *_: interrupted.set())  # From now on there are plans to keep.
            progress.update(task, description="Searching", completed=run.progress)

        return run_here(start, workers, on_news, interrupted.is_set)


def _over(plan: Plan, words: Words) -> str:
    return f"{words.amount(plan.violation)} over" if words.limits.only_capacities else f"is {words.overloads(plan)}"


def _plan_lines(plan: Plan, instance: Instance) -> list[str]:
    teams = ["+".join(map(str, team)) or "-" for team in teams_of(plan)]
    lines = [f"  Agent of each job: {' '.join(teams)}"]
    if instance.place_most:
        lines.append(f"  Unplaced: {plan.unplaced}")
    return [*lines, f"  Slack: {' '.join(map(str, plan.slack))}"]


def _first_under_the_goals(result: Result, words: Words) -> list[str]:
    """Nothing for a problem whose only goal is the objective. The heaps do not go by goals, so it takes a search."""
    instance = result.instance
    fitting = Query.parse("budget=0&limit=1", instance)
    query = fitting.under_goals(instance)
    if query == fitting:
        return []
    found = QuerySession(WarmStart.of(result, query), Stop(query.time_limit)).ask(query, time_share=1)
    plan = found.first
    assert plan is not None  # The run's best plan matches.
    sureness = "proven" if found.sure else "not proven"
    if found.proved_by == "highs":
        sureness = "proven, relying on HiGHS"
    standings = (key.standing(words, plan, None) for key in query.order_keys)
    return [
        f"Goals: {goals_in_words(words, query.order_keys)}",
        f"First under the goals: objective {plan.objective} ({sureness})",
        *(f"  It {standing}." for standing in standings if standing),
        *_plan_lines(plan, instance),
        "",
    ]


def summary(result: Result) -> list[str]:
    instance = result.instance
    settings = result.settings
    words = Words(result.instance)
    lines = [
        f"{isolated(instance.name)}: {words.shape}, {'maximise' if instance.sense == 'max' else 'minimise'}",
        f"Method {settings.method}, preset {settings.preset}, seed {settings.seed}",
        "",
    ]
    if len(result.anchor):
        plan = result.anchor.plan(0, instance)
        if plan.feasible:
            doubt = "not proven" if result.bound is None else f"not proven; the bound is {result.bound}"
            proven = "proven, relying on HiGHS" if result.proved_by == "highs" else "proven"
            lines.append(f"Best objective: {plan.objective} ({proven if result.best_proven else doubt})")
        else:
            verdict = "No plan fits" if result.nothing_fits else "No plan that fits was found"
            lines.append(f"{verdict}. The closest is worth {plan.objective} and {_over(plan, words)}.")
        lines += [*_plan_lines(plan, instance), ""]
    if result.best is not None and result.ledger.ending != "cancelled":
        lines += _first_under_the_goals(result, words)
    if result.nothing_fits and not instance.is_plain:
        query = Query.parse("budget=0&limit=1", instance)
        explanation = Question(Kind.GENERAL, query, WarmStart.of(result, query))(Stop(query.time_limit))
        lines += [answer_in_words(Kind.GENERAL, query, explanation, instance), ""]
    for name in HEAP_NAMES:
        state = "complete" if result.complete(name) else "may be missing plans"
        lines.append(f"{HEAP_TITLES[name]:<21} {name:<14} {count(len(result.heaps[name]), 'plan'):>12}, {state}")
    endings = {"time_limit": ["", "The run ended at its time limit."], "cancelled": ["", "The run was interrupted."]}
    return lines + endings.get(result.ledger.ending or "", [])
