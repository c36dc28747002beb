"""The answer to a query that draws."""

from dataclasses import replace

import numpy as np

from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.session import QuerySession
from elbowroom.model.plan import Batch
from elbowroom.query.language import Query
from elbowroom.query.lottery import Lottery
from elbowroom.query.ranks import each_once

_SECONDS_FOR_LATER_PLANS = 1.0
_TIME_FOR_LATER_PLANS = 0.5  # Of what is left, at most


def drawn(session: QuerySession, query: Query, lottery: Lottery) -> QueryResult:
    """The drawn plan, and then the other plans that were found. Its query is the one without the draw."""
    among = query.without_draw()
    draw = Draw.by_lottery(session.instance, query, lottery)
    while not draw.done:
        draw.advance(session, pause=session.stop)
        draw.done = draw.done or session.stop()
    criteria = draw.criteria(session)
    window = query.window()
    if draw.plan_id is None:
        is_impossible = draw.status == "impossible"
        nothing = session.known[:0]
        return QueryResult(among, criteria, nothing, draw.status, None, is_impossible, draw.proved_by, window.start)

    first = draw.plan(criteria)
    is_proven = draw.status == "proven"
    answer = QueryResult(among, criteria, first, draw.status, None, is_proven, draw.proved_by, window.start)
    if draw.first_is_proven:
        answer = replace(answer, bound=answer.first_figure)
    if window.stop == 1:
        return answer

    later = session.ask(among, session.share_of(_SECONDS_FOR_LATER_PLANS, _TIME_FOR_LATER_PLANS))
    others = later.batch[lottery.best_first(criteria.instance, later.batch.assignments)]
    plans = each_once(Batch.join([first, others]))
    # The sort is stable, so ties stay in the lottery's order, and the drawn plan stays ahead of them.
    plans = plans[np.lexsort([-scores for scores in reversed(criteria.ranks(plans))])][: window.stop]
    if plans.ids[0] != draw.plan_id:  # A better plan has turned up, so the draw was among the wrong ones.
        return replace(answer, batch=plans, status="best_found", bound=None, complete=False, proved_by=None)
    has_every_match = later.complete and len(later.batch) < window.stop
    return replace(answer, batch=plans, complete=is_proven and has_every_match)
