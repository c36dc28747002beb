"""The columns that a table of who does what can have: ours, each measure, each period, and the user's own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from elbowroom.analysis.moves import moves, pair_size, pair_value
from elbowroom.model.columns import Side
from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team
from elbowroom.model.tables import Integers
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goal_differences import has_wishes
from elbowroom_app.language.places import size_is_a_head_count
from elbowroom_app.language.words import Words
from elbowroom_app.views.kept_columns import BOTH_SIDES, KeptColumn, kept_columns
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.totals import measure_title, named_measures

JOB = "job"
AGENT = "agent"
MOVED_FROM = "from"

_SHOWN_AT_FIRST: dict[Side, int] = {"job": 2, "agent": 1}
_LONGEST_SHORT_TEXT = 24

Cell = str | Number | Decimal | None


class Line(NamedTuple):
    """A job with its agents, or with one of them. All count from 1."""

    job: int
    team: Team


class Kind(Enum):
    OURS = auto()  # Always shown
    MEASURE = auto()
    PERIOD = auto()
    KEPT = auto()


@dataclass(frozen=True, eq=False)
class Column:
    key: str  # In an address
    title: str
    kind: Kind
    cell: Callable[[Line], Cell]
    is_figure: bool = False
    kept: KeptColumn | None = None
    blanks: str = ""  # The title of the group of its empty cells
    is_all_ones: bool = False  # Such as the size of a student. It is shown only when asked for.

    @property
    def is_summed(self) -> bool:
        """The user's own numbers may be marks or ids, whose sum means nothing."""
        return self.is_figure and self.kept is None

    @property
    def is_of_agents(self) -> bool:
        return self.key == AGENT or (self.kept is not None and self.kept.side == "agent")


@dataclass(frozen=True)
class Baseline:
    """The plan that a table's moves count from."""

    plan: Plan | None
    title: str = "Moved from"
    unmoved: str = "Not moved"


def without_agent(job: int, dropped: set[int]) -> str:
    return "Dropped" if job in dropped else "Left out"


def job_columns(shown: OutcomeView, baseline: Baseline) -> list[Column]:
    """In the order in which a table has them."""
    instance = shown.outcome.instance
    words = shown.words
    dropped = shown.outcome.dropped

    def agents(line: Line) -> str:
        return words.agent(line.team) if line.team else without_agent(line.job, dropped)

    job = Column(JOB, capitalised(words.job_noun), Kind.OURS, lambda line: words.job(line.job))
    agent = Column(AGENT, capitalised(words.agent_noun), Kind.OURS, agents)
    rest = [*_figure_columns(words), *_move_columns(shown, baseline)]
    ours = [column.title for column in (job, agent, *rest)]
    periods = _period_columns(instance)
    kept = kept_columns(instance, BOTH_SIDES, [*ours, *(column.title for column in periods)])
    of_jobs = [_kept_column(column) for column in kept if column.side == "job"]
    of_agents = [_kept_column(column) for column in kept if column.side == "agent"]
    return [job, *of_jobs, agent, *of_agents, *rest, *periods]


def telling_columns(words: Words, columns: Sequence[Column]) -> list[Column]:
    """The few of the user's that most likely say what kind a job or an agent is, such as a client or a supervisor."""
    telling = []
    for side, most in _SHOWN_AT_FIRST.items():
        kept = {column.kept.heading: column for column in columns if column.kept and column.kept.side == side}
        noun = words.job_noun if side == "job" else words.agent_noun
        headings = [heading for heading in words.picks(side).grouping_headings if heading.casefold() != noun.casefold()]
        of_kinds = [kept[heading] for heading in headings if heading in kept]
        telling += list(filter(_is_short_and_filled, of_kinds))[:most]
    return telling


def holds_choices(instance: Instance, column: Column) -> bool:
    """Where jobs have wishes, a column of theirs that mostly names agents is taken for one of those."""
    if column.kept is None or column.kept.side != "job" or not has_wishes(instance):
        return False
    agents = {name.casefold() for name in instance.agents}
    filled = [str(cell).casefold() for cell in column.kept.cells if cell is not None]
    return 2 * sum(cell in agents for cell in filled) > len(filled)


def _is_short_and_filled(column: Column) -> bool:
    assert column.kept is not None
    filled = [cell for cell in column.kept.cells if cell is not None]
    is_short = all(len(str(cell)) <= _LONGEST_SHORT_TEXT for cell in filled)
    return is_short and 2 * len(filled) >= len(column.kept.cells)


def _figure_columns(words: Words) -> list[Column]:
    instance = words.instance
    columns = [
        Column("value", words.noun, Kind.OURS, lambda line: pair_value(instance, *line), is_figure=True),
        _size_column(instance),
    ]
    usage = {measure.name: table for measure, table in zip(instance.all_measures, instance.usage, strict=True)}
    for measure in named_measures(instance):
        cell = partial(_used, instance, usage[measure.name])
        columns.append(Column(f"measure.{measure.name}", measure_title(measure), Kind.MEASURE, cell, is_figure=True))
    return columns


def _size_column(instance: Instance) -> Column:
    title = capitalised(instance.size_unit) or "Size"
    is_all_ones = size_is_a_head_count(instance) and not instance.takes_several
    kind = Kind.MEASURE if is_all_ones else Kind.OURS
    return Column("size", title, kind, lambda line: pair_size(instance, *line), is_figure=True, is_all_ones=is_all_ones)


def _period_columns(instance: Instance) -> list[Column]:
    columns = []
    for period, name in enumerate(instance.period_names):
        cell = partial(_used, instance, instance.sizes_by_period[period].T)
        columns.append(Column(f"period.{period + 1}", isolated(name), Kind.PERIOD, cell, is_figure=True))
    return columns


def _used(instance: Instance, by_job: Integers, line: Line) -> Number:
    return instance.amount(sum(by_job[line.job - 1, agent - 1] for agent in line.team))


def _move_columns(shown: OutcomeView, baseline: Baseline) -> list[Column]:
    """None where nothing has moved."""
    if baseline.plan is None:
        return []
    found = moves(shown.outcome.instance, baseline.plan, shown.plan)
    sources = {move.job: shown.words.agent(move.source) for move in found}
    if not sources:
        return []
    return [Column(MOVED_FROM, baseline.title, Kind.OURS, lambda line: sources.get(line.job), blanks=baseline.unmoved)]


def _kept_column(kept: KeptColumn) -> Column:
    return Column(
        key=f"{kept.side}.{kept.heading}",
        title=isolated(kept.title),
        kind=Kind.KEPT,
        cell=lambda line: kept.cell(*line),
        is_figure=not any(isinstance(cell, str) for cell in kept.cells),
        kept=kept,
        blanks=f"Nothing under {isolated(kept.title)}",
    )
