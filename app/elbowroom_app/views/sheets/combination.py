"""What each of several combined options costs."""

from elbowroom.analysis.combining.combination import Effect
from elbowroom.formats.writing import Entry
from elbowroom_app.views.combination import CombinationPage, CostView
from elbowroom_app.views.sheets.cells import UNFINISHED, Sheets, Table, joined
from elbowroom_app.views.sheets.decision import decision_sheets

_HEADINGS = (
    "Option",
    "Assumes",
    "Demands",
    "Cost given the others",
    "Given the others, in words",
    "Given the others, how sure",
    "Cost on its own",
    "On its own, in words",
    "On its own, how sure",
    "Remarks",
)


def combination_sheets(page: CombinationPage) -> Sheets:
    """A row for each option, and then the answer. Its plan follows in full."""
    rows: Table = [_HEADINGS]
    for member in page.members:
        row: list[Entry] = [member.title, joined(member.assumptions), joined(member.promises)]
        row += _cost_cells(member.given_the_others)
        row += _cost_cells(member.alone)
        rows.append([*row, " ".join(member.remarks)])

    rows.append([])
    rows.append([f"{page.sentence} ({page.badge.text})"])
    rows += [[reading] for reading in page.readings]
    for way in page.ways_out:
        rows.append([f"Without “{way.left_out.title}”: {way.sentence} ({way.badge.text})"])
    if not page.combination.is_done:
        rows.append([UNFINISHED])
    sheets: Sheets = {"Combination": rows}
    return sheets | decision_sheets(page.shown) if page.shown else sheets


def _cost_cells(view: CostView | None) -> list[Entry]:
    if view is None:
        return [None, None, None]
    figure = view.cost.value if view.cost.effect == Effect.DIFFERENCE else None
    return [figure, view.text, view.how_sure]
