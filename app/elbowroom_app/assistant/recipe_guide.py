"""The recipe language, as an assistant learns it from a schema. A test holds this against the parser's own lists."""

from typing import Any

_OVERVIEW = """\
What the tables mean. Jobs are placed on agents, which have room. Each part is a spreadsheet-like formula, \
as a string, that is worked out for every pair of a job and an agent. A number or true or false may stand for a formula.
Cells: job[Heading], agent[Heading], job[#name], agent[#name], job[#row]. In a grid, job[#agent] is the job's cell \
under the agent's name, and agent[#job] the reverse. job[#period] and agent[#period] are the cell under the period.
Operators: + - * / ^ & = <> < <= > >=, and "text" in double quotes. Text compares without regard to case.
Functions: IF(c, a, b), AND, OR, NOT, MIN, MAX, ABS, SQRT, INT, ROUND(x, digits), ISBLANK(x), IFBLANK(x, other); \
MATCH(x, a, b, ...), the position of x among the others or else blank, which turns ranked choices into ranks; \
ISIN(x, a, b, ...); TEXTSPLIT(text, ";"), a list for MATCH, ISIN, SHARED(list, list) and COUNTUNIQUE(list); \
TEXTBEFORE(text, ":"), the start of a label or all of it; ORDINAL(x), 2 for "2nd choice"; \
LOOKUP("table", "column", "key column", key, ...); DISTANCE(lat, lon, lat, lon) in km.
A blank stays blank through arithmetic and functions, and a blank condition is not met.
Example: {"sense": "max", "jobs": {"table": "Roles", "name": "job[Role]"}, "agents": {"table": "Staff", "name": \
"agent[Name]"}, "value": "(job[Rate] - agent[Cost]) * job[Hours]", "size": "job[Hours]", "capacity": "agent[Hours]", \
"allowed": ["agent[Grade] >= job[Grade]"]}"""


def _field(description: str, **schema: Any) -> dict[str, Any]:
    return {"description": description, **schema}


def _object(description: str, **properties: dict[str, Any]) -> dict[str, Any]:
    return _field(description, type="object", properties=properties)


_TABLE = _object(
    "How to read one table.",
    header=_field("The number of the headings' row, a list of rows to join, or 0: columns then go by letter."),
    range=_field('The cells to read, such as "B3:F40" or "B3:F".'),
    transpose=_field("true if the headings run down the side."),
    replace=_field('Spellings to put right, such as {"Cookng": "Cooking"}.'),
    where=_field('Which rows count, such as row[Status] <> "Withdrawn".'),
    keep_latest=_field('For repeated rows, {"of": key heading, "by": heading of a date}: only the latest counts.'),
    columns=_field("The only headings to keep."),
    sheet=_field("Makes a further table, under this entry's name, from that sheet."),
    rows=_field("Makes a further table from a list of rows, the headings first."),
    values_of=_field('Makes a table of the different values, in a column Name: {"table", "columns", "split"}.'),
)
_SIDE = {
    "table": _field("A sheet's name, or a file's without its ending. Each row is one."),
    "name": _field("A formula for the name that people know it by. No two may be the same."),
    "noun": _field('What to call one, in the singular, such as "order".'),
    "join": _field(
        'A list of {"table", "on"}, which brings in the columns of that table\'s one matching row, or blanks if there '
        "is none. Any formula can then use them. on is a heading, or [this table's heading, that table's]."
    ),
    "copies": _field("A formula for how many there are of each row."),
    "for_each": _field("A table. Each row counts once for each of its rows."),
    "namesakes": _field("true numbers the rows that share a name."),
}
_LIMIT = _object(
    "A bound on a total.",
    name=_field("A short name, by which it is lifted."),
    measure=_field('What is added up: "size" (the default), "jobs", "agents" (how many are in use) or a named one.'),
    each=_field('Formulas, such as ["agent[Team]"]. There is one limit for each combination of their values.'),
    jobs=_field("A condition on the jobs that count."),
    agents=_field("A condition on the agents that count."),
    at_least=_field("A formula. A blank is no bound."),
    at_most=_field("A formula. A blank is no bound."),
    if_used=_field("true waives the minimum while none of its agents has a job."),
    hard=_field("true makes it a rule, which no plan that is shown ever breaks."),
)

RECIPE_SCHEMA: dict[str, Any] = _object(
    _OVERVIEW,
    sense=_field("Whether a higher or a lower total of the values is better.", enum=["max", "min"]),
    tables=_field("By a table's name, for those that need it.", type="object", additionalProperties=_TABLE),
    jobs=_object("What is placed. Take the table that lists ALL of them, and join the others to it.", **_SIDE),
    agents=_field("Where they can go. It has the fields of jobs, with agent[...] in its formulas.", type="object"),
    value=_field("What a pair is worth, or costs. A blank forbids the pair: use IFBLANK to allow it at a price."),
    allowed=_field("A list of conditions that a pair must all meet."),
    size=_field("The room that a pair takes. By default 1."),
    capacity=_field("An agent's room. By default there is no end to it."),
    periods=_field("Headings such as weeks. Sizes and capacities then hold in each."),
    needs=_field("How many different agents a job takes, or [least, most]. By default 1."),
    optional=_field("Whether a job may stay out. By default it may not."),
    current=_field("The name of a job's agent in the plan in use."),
    opening_cost=_field("What an agent costs if it has any job."),
    measures=_field('Further totals: {NAME: {"size": formula, "unit": text}}.'),
    limits=_field("Beside the capacities.", type="array", items=_LIMIT),
    rules=_field(
        'A list. Each has one of these, and may have "name" and "each". {"apart": formula} and {"together": formula} '
        'are on jobs with the same label. {"with": formula} and {"not_with": formula} name other jobs. {"fixed": '
        'formula} names an agent. {"no_overlap": [start, end]} lets no agent have two jobs at once.'
    ),
    goals=_field('Keys in order, as in a query\'s order, such as ["objective", "least.agents"].'),
    dates=_field('"day first" or "month first".'),
    value_noun=_field('What to call a plan\'s total, such as "margin".'),
    value_unit=_field('Such as "EUR".'),
    size_unit=_field('Such as "hours".'),
) | {"required": ["sense", "jobs", "agents"]}
