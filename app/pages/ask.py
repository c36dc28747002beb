"""Ask: a typed question or a small form, and the answer in words with its evidence."""

from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError
from elbowroom.query import CONDITIONS, LONGEST_ANSWER_SECONDS, WHAT_IFS, Query
from elbowroom.questions.alternatives import distances
from elbowroom.questions.findings import Findings
from elbowroom.questions.inquiry import Kind, kind_of

from ..questions.examples import example_questions
from ..questions.grammar import read_question
from ..questions.sentences import answer_in_words, base_name, how_sure, related_plans, restated
from ..refusals import TooMany
from ..requests import Admit, Id, TheRun, TheService
from ..run_view import RunView
from ..service import Service
from ..words import Words
from .forms import filled_in, question_from_form
from .rendering import address, redirect, render_run
from .rows import compare_link, moves, rows_of
from .studies import capacity_steps
from .waiting import findings_so_far

shared = APIRouter(prefix="/runs/{run_id}/ask")

_MOST_ROWS = 100


@shared.get("")
def ask(request: Request, run: TheRun, service: TheService, admit: Admit) -> Response:
    text = request.query_params.get("q")
    if text is None:
        return _answer(request, run, service, admit, None)
    try:
        best = run.result.anchor.plan(0, run.instance) if len(run.result.anchor) else None
        if reading := read_question(text, run.instance, best):
            return redirect(address(f"{run.path}/{reading.page}", Query.parse(reading.pairs, run.instance, "answer")))
    except InputError as error:
        return _page(request, run, text=text, error=error, puzzled=True)
    return _page(request, run, text=text, puzzled=bool(text.strip()))


@shared.get("/different")
def different(request: Request, run: TheRun, service: TheService, admit: Admit) -> Response:
    return _answer(request, run, service, admit, "different")


@shared.get("/form/{name}")
def form(request: Request, name: Id, run: TheRun) -> Response:
    try:
        page, pairs = question_from_form(name, filled_in(request), run.result)
        return redirect(address(f"{run.path}/{page}", Query.parse(pairs, run.instance, "answer")))
    except InputError as error:
        return _page(request, run, 422, error=error, open_form=name)


def _answer(request: Request, run: RunView, service: Service, admit: Admit, kind: Kind | None) -> Response:
    try:
        query = Query.parse(filled_in(request), run.instance, "answer")
        if not query.terms:
            return _page(request, run)
        if int(query.get("limit") or 0) > _MOST_ROWS:
            raise InputError(f"A page shows at most {_MOST_ROWS} plans of an answer. The API gives more.")
        kind = kind or kind_of(query)
        findings, searching = findings_so_far(service, run, kind, query, admit)
    except InputError as error:
        return _page(request, run, 422, error=error)
    except TooMany as refusal:
        return _page(request, run, 429, error=refusal)
    words, main = Words(run.instance), findings.main
    answer = {
        "kind": kind,
        "query": query,
        "question": restated(kind, query, run.instance),
        "conditions": query.named(*CONDITIONS, *WHAT_IFS, "price", "near"),
        "searching": searching,
        "status": main.status,
        "proved_by": findings.proved_by,
        "complete": main.complete,
        "sentence": answer_in_words(kind, query, findings, run.instance),
        "doubt": "" if kind == "different" else how_sure(main, words),
        "longer": not (searching or main.sure or kind == "different") and query.time_limit < LONGEST_ANSWER_SECONDS,
        "steps": capacity_steps(service, run) if kind == "spend" and not query.named(*WHAT_IFS) else None,
    }
    return _page(request, run, answer=answer | _evidence(run, kind, findings), open_form=kind)


def _evidence(run: RunView, kind: Kind, findings: Findings) -> dict[str, Any]:
    main, best, base = findings.main, findings.plan("best"), findings.plan("base")
    shown = main.first or findings.plan("most") or findings.plan("extra")
    others = {title: part.plans[0] for title, part in related_plans(findings).items()}
    ways = [part for name, part in findings.parts.items() if name.startswith("way ")]
    reference = base if main.criteria.reference is None else None
    compared = main.plans if kind == "different" else [plan for plan in (base, shown, *others.values()) if plan]
    return {
        "best": best,
        "better_than_run": rows_of(run, [best])[0] if best and base and best.id != base.id else None,
        "base_name": base_name(findings),
        "first_rank": main.offset + 1,
        "rows": rows_of(run, main.plans, reference),
        "shown": rows_of(run, [shown], base)[0] if shown else None,
        "moves": moves(main.criteria.instance, base, shown) if base and shown and kind != "different" else [],
        "others": dict(zip(others, rows_of(run, list(others.values()), base), strict=True)),
        "ways": list(zip(rows_of(run, [way.plans[0] for way in ways], base), ways, strict=True)),
        "apart": distances(main.batch, main.batch).tolist() if kind == "different" else None,
        "compare": compare_link(run, compared),
    }


def _page(request: Request, run: RunView, status: int = 200, **context: Any) -> Response:
    defaults = {"answer": None, "error": None, "text": "", "puzzled": False, "open_form": None}
    typed = dict(request.query_params)
    return render_run(
        request, "ask.html", run, status, examples=example_questions(run.result), typed=typed, **defaults | context
    )
