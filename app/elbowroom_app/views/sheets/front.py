"""The trade-off between two goals."""

from elbowroom_app.views.front import FrontView
from elbowroom_app.views.sheets.cells import UNFINISHED, Sheets, Table

_WITH_GAPS = "The search stopped early, so plans may be missing"


def front_sheets(front: FrontView) -> Sheets:
    headings = [goal.heading for goal in front.goals]
    steps = [f"Step in {heading}" for heading in headings]
    unplaced_heading = [front.unplaced_heading] if front.unplaced_heading else []
    others = [goal.heading for goal in front.others]
    rows: Table = [["No.", *headings, *steps, *unplaced_heading, "How sure", "Plan", *others]]
    earlier = None
    for point in front.points:
        unplaced = [point.unplaced] if front.unplaced_heading else []
        figures = [*point.figures, *point.step_from(earlier), *unplaced]
        rows.append([point.number, *figures, point.how_sure, point.plan_id, *point.others])
        earlier = point
    if not front.complete:
        rows.append([UNFINISHED if front.filling else _WITH_GAPS])
    return {"Trade-off": rows}
