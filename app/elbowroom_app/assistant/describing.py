"""The tool `describe`: what the problem is, and the names that a query may use."""

from typing import Any, Literal

from pydantic import Field

from elbowroom.model.cell_values import cell_text
from elbowroom.model.columns import Column
from elbowroom.model.goals import OBJECTIVE
from elbowroom.model.instance import Instance
from elbowroom.query.naming.names import names_of
from elbowroom.query.terms.syntax import Counted
from elbowroom.query.terms.term import Control
from elbowroom_app.assistant.bounds import Limit, Offset, first_of, page_of
from elbowroom_app.assistant.tool import Arguments, Reply, Tool
from elbowroom_app.assistant.visit import BEST, Headings, Side, Visit, figures_of, short_cell
from elbowroom_app.language.figures import listed
from elbowroom_app.language.summary import understood
from elbowroom_app.language.words import Words
from elbowroom_app.services.options import query_of
from elbowroom_app.services.records import Option
from elbowroom_app.views.outcome import OutcomeView

_NAMES_SHOWN = 8
_MOST_LISTED = 20
_EXAMPLES = 3


class _Part(Arguments):
    part: Literal["overview", "jobs", "agents", "limits", "rules", "options"] = Field(
        "overview", description="Each but the overview is a list, in pages. options are the saved ones."
    )
    find: str = Field(
        "", description="Only the rows with this text in their name or a cell. To pick exactly or sort, use look_up."
    )
    columns: Headings = None
    offset: Offset = 0
    limit: Limit = 50


def _describe(visit: Visit, arguments: _Part) -> Reply:
    if arguments.part == "overview":
        return _overview(visit)
    instance = visit.instance
    wanted = arguments.find.casefold()
    if arguments.part in ("jobs", "agents"):
        counted = Counted.JOB if arguments.part == "jobs" else Counted.AGENT
        side = Side(counted, instance, arguments.columns)
        found = [position for position in side.picked(None, "") if _has(side, position, wanted)]
        about = _job if counted == Counted.JOB else _agent
        return page_of(found, arguments.offset, arguments.limit, lambda each: about(instance, each) | side.cells(each))
    if arguments.part == "options":
        rows = [_option(visit, option) for option in visit.service.options.all(visit.run)]
    else:
        rows = _limits(instance) if arguments.part == "limits" else _rules(instance)
    matching = [row for row in rows if wanted in f"{row['name']}\n{row['text']}".casefold()]
    return page_of(matching, arguments.offset, arguments.limit, dict)


def _overview(visit: Visit) -> Reply:
    instance = visit.instance
    record = visit.run.record
    words = Words(instance)
    groups = [{"name": name, "text": words.limits.of_group(name)} for name in instance.limit_groups]
    overview = {
        "name": record.name,
        "description": record.description,
        "summary": understood(instance),
        "sense": instance.sense,
        "objective_is": words.noun.lower(),
        "value_unit": instance.value_unit,
        "size_unit": instance.size_unit,
        "goals": instance.goals or OBJECTIVE,
        "jobs": _side(instance.nouns.job, Side(Counted.JOB, instance)),
        "agents": _side(instance.nouns.agent, Side(Counted.AGENT, instance)),
        **first_of("periods", instance.period_names, _MOST_LISTED),
        **first_of("measures", [{"name": each.name, "unit": each.unit} for each in instance.measures], _MOST_LISTED),
        "limits_beside_capacities": len(instance.extra_limits),
        **first_of("groups_of_limits", groups, _MOST_LISTED),
        **first_of("rules", names_of(Counted.RULE, instance), _NAMES_SHOWN),
        "has_a_plan_in_use": instance.current is not None,
        "run_status": record.status,
        "best": _best_so_far(visit),
        "link": visit.link(),
    }
    if visit.run.is_redacted:
        overview["note"] = "The owner has not shared some columns. They can, on the run's page What a link shows."
    return overview | ({"error": record.error} if record.error else {})


def _best_so_far(visit: Visit) -> Reply:
    result = visit.run.result
    plan = result.anchor_plan
    if result.nothing_fits:
        return {"status": "impossible", "text": 'No plan fits. For the cause, call answer with {"budget": 0}.'}
    if plan is None or result.best_gain is None:
        return {"status": "unknown", "text": "No plan that fits has been found so far. One may exist."}
    return {"status": result.anchor_status, "plan": BEST, "figures": figures_of(plan, visit.instance)}


def _side(noun: str, side: Side) -> Reply:
    columns = map(_column, side.every_column)
    return {
        "noun": noun,
        "count": len(side.names),
        **first_of("names", side.names, _NAMES_SHOWN),
        **first_of("columns", columns, _MOST_LISTED, len(side.every_column)),
    }


def _column(column: Column) -> Reply:
    values = list(dict.fromkeys(cell for cell in column.cells if cell is not None))
    examples = list(map(short_cell, values[:_EXAMPLES]))
    return {"heading": short_cell(column.heading), "different_values": len(values), "examples": examples}


def _has(side: Side, position: int, wanted: str) -> bool:
    if wanted in side.names[position - 1].casefold():
        return True
    return any(wanted in cell_text(column.cells[position - 1]).casefold() for column in side.every_column)


def _job(instance: Instance, position: int) -> Reply:
    job = position - 1
    row: Reply = {"name": instance.jobs[job], "allowed_agents": int(instance.allowed[:, job].sum())}
    if instance.needs is not None:
        row["needs"] = instance.needs[job].tolist()
    if instance.optional[job]:
        row["may_stay_out"] = True
    return row


def _agent(instance: Instance, position: int) -> Reply:
    key = "capacity" if instance.periods is None else "capacity_over_all_periods"
    return {"name": instance.agents[position - 1], key: instance.amount(instance.scaled_capacities[position - 1])}


def _limits(instance: Instance) -> list[dict[str, Any]]:
    """The further ones first, since the capacities are with the agents too."""
    words = Words(instance)
    rows = []
    for number in sorted(range(len(instance.limits)), key=instance.is_capacity):
        row = {"name": instance.limit_names[number], "text": words.limits.statement(number + 1), "position": number + 1}
        group = instance.limits[number].group
        rows.append(row | ({"group": group} if group else {}))
    return rows


def _rules(instance: Instance) -> list[dict[str, Any]]:
    words = Words(instance)
    named = zip(names_of(Counted.RULE, instance), instance.rules, strict=True)
    return [{"name": name, "text": words.demand_of_rule(rule)} for name, rule in named]


def _option(visit: Visit, option: Option) -> Reply:
    query = query_of(visit.run, option)
    conditions = Words.under(visit.instance, query).conditions(query.without(Control))
    row = {"name": option.name, "text": listed(conditions), "approved": option.approved_at is not None}
    recorded = visit.service.options.recorded(visit.run, option)
    return row | ({"plan": OutcomeView(visit.run, recorded).reference} if recorded else {})


DESCRIBE = Tool(
    "describe",
    "Describes the problem. Start with the overview: what the jobs and agents are, their columns, the goals, and the "
    "best plan's figures. The other parts give the exact names that a query takes. A LIMIT is an agent's capacity, "
    "which has the agent's name, or a further limit, such as one for each team.",
    _Part,
    _describe,
)
