"""What matters: the rankings, the closest calls and the trade-off curve, on one page."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.sensitivity.rankings import Ranking
from elbowroom_app.language.goals import goal_in_words
from elbowroom_app.language.places import is_told_in_places
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.front_question import goals_to_trade
from elbowroom_app.views.jobs import Calls, JobsMap
from elbowroom_app.views.rankings import Overrun, RankingsPage, RankingView
from elbowroom_app.views.trade_off import TradeOff

# The page opens with the bottleneck, the closest calls, and the first of these others that the problem has.
_IN_ORDER = (Ranking.BOTTLENECK, Ranking.RULE, Ranking.LOSS, Ranking.WORTH)


@dataclass(frozen=True)
class MattersPage:
    rankings: list[RankingView]  # None without a plan that fits
    calls: Calls | None
    curve: TradeOff | None
    first_goal: str  # Of the trade-off between two goals that it links to
    second_goal: str
    overrun: Overrun | None  # Nothing overruns where each job takes one place.
    scale: str  # What ranked choices count in the figures
    rankings_are_filling: bool
    filling: bool  # Any part is
    failed: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        ranked = RankingsPage.of(service, run)
        best = run.result.best
        calls = Calls.of(run, JobsMap(service, run, best)) if best else None
        curve = TradeOff.of(service, run) if run.record.is_ready and run.result.anchor_plan else None
        studies = [study for study in (ranked, calls, curve) if study is not None]
        awaited = [ranked, curve] if calls and calls.are_final else studies
        words = Words(run.instance)
        goals = goals_to_trade(run.instance)
        return cls(
            rankings=sorted(ranked.rankings, key=lambda ranking: _IN_ORDER.index(ranking.name)),
            calls=calls,
            curve=curve,
            first_goal=goal_in_words(words, goals[0]),
            second_goal=goal_in_words(words, goals[1]),
            overrun=None if is_told_in_places(run.instance) else ranked.overrun,
            scale=ranked.choices.lead.scale if ranked.choices and ranked.choices.lead else "",
            rankings_are_filling=ranked.filling,
            filling=any(study.filling for study in awaited if study),
            failed=any(study.failed for study in studies),
        )
