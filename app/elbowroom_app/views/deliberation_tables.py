"""The downloads of the plan in use, the rankings and the scenarios."""

from collections.abc import Sequence

from elbowroom.formats.writing import Entry
from elbowroom_app.errors import Conflict
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.options import OptionView
from elbowroom_app.views.rankings import RankingsPage
from elbowroom_app.views.tables import Sheets, plans

_UNFINISHED = "Still filling in: download it again later"


def moves(service: Service, run: LoadedRun) -> Sheets:
    if (gain := GainView.of(service, run)) is None:
        raise Conflict("This run has no plan in use.")
    rows: list[Sequence[Entry]] = [
        ["Moves", Words(run.instance).noun, "Gain", "Percent of the gain", "How sure", "Plan"]
    ]
    rows += [[each.moves, each.objective, each.gain, each.percent, each.how_sure, each.plan_id] for each in gain.steps]
    return {"Moves": rows + [[_UNFINISHED]] * gain.filling}


def rankings(service: Service, run: LoadedRun) -> Sheets:
    page = RankingsPage.of(service, run)
    rows: list[Sequence[Entry]] = [["Ranking", "Name", "Change", "Gain (+) or loss (−)", "Note", "How sure"]]
    for ranking in page.rankings:
        rows += [[ranking.title, row.name, row.change, row.effect, row.note, row.how_sure] for row in ranking.rows]
    sheets: Sheets = {"Rankings": rows + [[_UNFINISHED]] * page.filling}
    if page.overrun:
        sheets["Overrun"] = [["Name", "Overrun that it survives (%)"], *page.overrun.shares]
    if page.choices:
        without = (("None of their choices", name) for name in page.choices.without)
        sheets["Choices"] = [["Got", "How many, or who"], *page.choices.counts.items(), *without]
    return sheets


def scenarios(run: LoadedRun, views: list[OptionView]) -> Sheets:
    rows: list[Sequence[Entry]] = [["Scenario", "Assumes", f"{Words(run.instance).noun}, net", "How sure", "In words"]]
    for view in views:
        assert view.answer is not None
        figure = view.shown.plan.bottom_line if view.shown else None
        rows.append([view.title, "; ".join(view.asked), figure, view.answer.badge.text, view.answer.sentence])
    found = {view.title: view.shown.plan for view in views if view.shown}
    return {"Scenarios": rows, **(plans(run, list(found.values()), {"Scenario": list(found)}) if found else {})}
