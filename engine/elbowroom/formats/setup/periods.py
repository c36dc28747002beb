"""Columns that hold a figure for each week or other period, and the doubt where a reading makes no use of them."""

from collections.abc import Sequence

from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.period_headings import kind_of_period, series_of_periods
from elbowroom.formats.period_runs import runs_among
from elbowroom.formats.report import CONFIRMED, ImportQuestion, Topic
from elbowroom.formats.setup.facts import ColumnFacts, Content, TableFacts
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import quoted

_MOST_COLUMNS_TRIED = 30


def period_columns(table: TableFacts, tables: Sequence[TableFacts]) -> list[ColumnFacts]:
    """Days that another table lists are the agents of a grid, and no periods."""
    may_hold_figures = [each for each in table.columns if each.is_numeric or each.content == Content.BLANK]
    of_figures = [column.heading for column in may_hold_figures]
    runs = [list(run.headings) for run in runs_among(of_figures) if role_of(run.label) in ("capacity", "size")]
    headings = series_of_periods(of_figures) or max(runs, key=len, default=[])
    columns = [column for column in may_hold_figures if column.heading in headings]
    if all(set(column.values) <= {"0", "1"} for column in columns):  # They say yes or no, and not how much.
        return []
    keys = set(map(match_key, headings))
    others = (each for each in tables if each is not table and not each.source)
    listings = (column for other in others for column in other.columns[:_MOST_COLUMNS_TRIED])
    return [] if any(column.is_unique and keys <= column.keys for column in listings) else columns


def lists_by_period(tables: Sequence[TableFacts]) -> list[list[ColumnFacts]]:
    """The period columns of each table that has some, where there is a list of work and a list of who may do it."""
    own = [table for table in tables if not table.source and table.row_count > 1 and len(table.columns) > 1]
    headings = (column.heading for table in own for column in table.columns)
    has_choices = any(rank_of_heading(heading) and not kind_of_period(heading) for heading in headings)
    if len(own) < 2 or has_choices:
        return []
    return [columns for table in own if (columns := period_columns(table, own))]


def doubt_about_unused(columns: Sequence[ColumnFacts], advice: str) -> ImportQuestion:
    kind = kind_of_period(columns[0].heading) or "period"
    span = f"{quoted(columns[0].heading)} to {quoted(columns[-1].heading)}"
    text = f"The columns {span} look like {kind}s, but this reading does not plan {kind} by {kind}. {advice}"
    return ImportQuestion(CONFIRMED, text, topic=Topic.AGENTS)
