"""What was saved: all options, and the shortlist and the scenarios, which are parts of them."""

from collections.abc import Sequence

from elbowroom.formats.writing import Entry
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.options import OptionView, option_views
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.sheets.cells import (
    MAX_ASSIGNMENT_CELLS,
    UNFINISHED,
    Sheets,
    Table,
    approval_date,
    joined,
    named_totals,
    value_heading,
)
from elbowroom_app.views.sheets.decision import approved_sheets
from elbowroom_app.views.sheets.draws import draw_sheets
from elbowroom_app.views.sheets.listings import side_by_side
from elbowroom_app.views.sheets.notes import Commented, notes_table
from elbowroom_app.views.sheets.plan_table import PlanTable


def options_sheets(service: Service, run: LoadedRun, admit: Admission) -> Sheets:
    """Every option, the approved one in full, and all notes."""
    views = option_views(service, run, service.options.all(run), admit)
    outcomes = [view.shown for view in views if view.shown]
    names = [view.title for view in views if view.shown]
    sheets: Sheets = {"Options": _options_table(run, views)}
    if outcomes and outcomes[0].approved_at:
        sheets |= approved_sheets(outcomes[0], "Approved plan")
        sheets |= draw_sheets(service, outcomes[0])
    sheets["Notes"] = notes_table([_commented(view) for view in views])
    if outcomes:
        sheets |= PlanTable(run, outcomes, [("Option", names)], has_names_as_labels=True).sheets()
    if _fit_side_by_side(run, outcomes):
        sheets["Jobs"] = side_by_side(run, outcomes, names)
    return sheets


def shortlist_sheets(service: Service, run: LoadedRun) -> Sheets:
    """The options that have a plan on record."""
    outcomes = [OutcomeView(run, proposal) for proposal in service.shortlist.entries(run)]
    dates = [approval_date(shown) for shown in outcomes]
    of_all_plans = PlanTable(run, outcomes, [("Chosen on", dates)]).sheets("Shortlist")
    commented = [Commented(shown.title, shown.plan.id, shown.saved.notes) for shown in outcomes if shown.saved]
    sheets: Sheets = {"Shortlist": of_all_plans.pop("Shortlist"), "Notes": notes_table(commented)}
    if outcomes and outcomes[0].approved_at:
        sheets |= approved_sheets(outcomes[0], "Chosen plan")
        sheets |= draw_sheets(service, outcomes[0])
    if _fit_side_by_side(run, outcomes):
        sheets["Jobs"] = side_by_side(run, outcomes)
    return sheets | of_all_plans


def scenarios_sheets(service: Service, run: LoadedRun, admit: Admission) -> Sheets:
    scenarios = [option for option in service.options.all(run) if option.is_scenario]
    views = option_views(service, run, sorted(scenarios, key=lambda option: option.key), admit)
    rows: Table = [["Scenario", "Assumes", f"{Words(run.instance).noun}, net", "How sure", "In words"]]
    for view in views:
        figure = view.shown.plan.bottom_line if view.shown else None
        rows.append([view.title, "; ".join(view.asked), figure, _how_sure(view), _in_words(view)])
    sheets: Sheets = {"Scenarios": rows}
    outcomes = [view.shown for view in views if view.shown]
    if outcomes:
        names = [view.title for view in views if view.shown]
        sheets |= PlanTable(run, outcomes, [("Scenario", names)], has_names_as_labels=True).sheets()
    return sheets


def _options_table(run: LoadedRun, views: list[OptionView]) -> Table:
    figure_heading = value_heading(run.instance, f"{Words(run.instance).noun}, net")
    header = ["Option", "Kind", "Approved on", "Plan", figure_heading, "Standing", "How sure"]
    header += ["Assumes", "Keeps to", "Does not keep to", "Asks for", "In words"]
    header += next((list(named_totals(view.shown)) for view in views if view.shown), [])
    rows: Table = [header]
    for view in views:
        cells = _cells_of(view, figure_heading)
        rows.append([cells.get(heading) for heading in header])
    if any(view.searching for view in views):
        rows.append([UNFINISHED])
    return rows


def _cells_of(view: OptionView, figure_heading: str) -> dict[str, Entry]:
    cells: dict[str, Entry] = {
        "Option": view.title,
        "Kind": "scenario" if view.option.is_scenario else "plan",
        "How sure": _how_sure(view),
        "In words": _in_words(view),
    }
    shown = view.shown
    if shown is None:
        return cells | {"Asks for": joined(view.asked)}
    return cells | {
        "Approved on": approval_date(shown),
        "Plan": shown.plan.id,
        figure_heading: shown.plan.bottom_line,
        "Standing": shown.standing.text,
        "Assumes": joined(shown.assumptions),
        "Keeps to": joined(shown.kept_promises),
        "Does not keep to": joined(shown.broken),
        **named_totals(shown),
    }


def _how_sure(view: OptionView) -> str | None:
    """Only of a plan that is the answer to the option's question."""
    answer = view.answer_to_show
    return answer.badge.text if answer else None


def _in_words(view: OptionView) -> str:
    if view.answer_to_show:
        return view.answer_to_show.sentence
    return " ".join(view.shown.sentences) if view.shown else ""


def _commented(view: OptionView) -> Commented:
    return Commented(view.title, view.shown.plan.id if view.shown else None, view.option.notes)


def _fit_side_by_side(run: LoadedRun, outcomes: Sequence[OutcomeView]) -> bool:
    return 0 < len(outcomes) * len(run.instance.jobs) <= MAX_ASSIGNMENT_CELLS
