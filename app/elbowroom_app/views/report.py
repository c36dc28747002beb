"""The report: one outcome on paper, with its notes and the other options that were weighed."""

from dataclasses import dataclass
from datetime import datetime
from typing import Self

from elbowroom.analysis.first_plan import has_goals
from elbowroom_app.language.figures import sentence
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, now
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.draw_account import DrawAccount
from elbowroom_app.views.options import OptionView, ScenarioAnswer, option_views
from elbowroom_app.views.outcome import OutcomeView, what_is_decided
from elbowroom_app.views.references import outcome_put_forward


@dataclass(frozen=True)
class ReportPage:
    shown: OutcomeView
    answer: ScenarioAnswer | None  # Where it is a scenario's plan
    others: list[OptionView]
    draw_account: DrawAccount | None
    subject: str
    best_sentence: str
    today: datetime
    searching: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun, reference: str, admit: Admission) -> Self:
        shown = outcome_put_forward(service, run, reference)
        options = option_views(service, run, service.options.all(run), admit)
        own = next((view for view in options if view.option == shown.saved), None)
        return cls(
            shown=shown,
            answer=own.answer_to_show if own else None,
            others=[view for view in options if view is not own],
            draw_account=DrawAccount.of(service, shown),
            subject=what_is_decided(run),
            best_sentence=_best_sentence(shown.run),
            today=now(),
            searching=run.record.is_ready and any(view.searching for view in options),
        )


def _best_sentence(run: LoadedRun) -> str:
    best = run.result.anchor_plan
    if best is None or run.result.best_gain is None:
        return ""
    words = Words(run.instance)
    proven = ", proven" if run.result.anchor_status == "proven" else ""
    name = anchor_name(run.result)
    if has_goals(run.instance):  # Another plan may have a better total.
        name += " under the goals"
    return sentence(f"on the original data, {name} {words.worth} {words.level(best)}{proven}")
