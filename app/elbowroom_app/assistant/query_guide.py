"""The query language, as an assistant learns it from a schema. A test holds this against the list of terms."""

from typing import Any

_OVERVIEW = """\
What is asked of a plan. All its fields hold together, and nothing carries over from an earlier call.
ALWAYS give "budget": 0, unless the question is about going beyond the limits: nothing is assumed, and without a \
budget the plan may overload everybody.
JOB, AGENT, LIMIT, RULE and PERIOD are names as describe gives them. An integer is a position from 1, so write a name \
that is a number as a string.
JOBS or AGENTS is a name, a list of names, or {"where": {COLUMN: VALUE}}, which picks by the user's own columns. \
VALUE may also be a list of values, null for a blank cell, or conditions: {"below": 50}, and likewise "at_most", \
"at_least", "above" and "not". So {"not": null} is any filled cell. With several columns, all must hold.
In place of {JOB: x} or {AGENT: x}, {"for": JOBS or AGENTS, "value": x} says the same of each of them.
A change is a number, which is the new figure, or one of "up5", "down5", "up10pct", "down10pct".
The best plan: {"budget": 0}.
Why not, or what would it cost: {"budget": 0, "force": {"Roof": "South"}}.
What if: {"budget": 0, "close": "Derby", "capacity": {"North": "down5pct"}}.
What does it take to beat 650: {"better_than": 650, "order": "violation"}.
Where should 3 extra units go: {"budget": 3}.
The fewest agents in use among the best plans: {"budget": 0, "order": ["objective", "least.agents"]}."""

TERM_GUIDE = {
    "budget": "How far a plan may go beyond the capacities and limits, in all. 0 means that it fits. "
    "For single limits too: [5, {LIMIT: 0}].",
    "force": "{JOB: AGENTS}: the job has this agent, or one of these. null leaves it out.",
    "forbid": "{JOB: AGENTS}: the job has none of these. null means that it is not left out. "
    "To keep many jobs off some agents, group_max with the amount 0 is shorter.",
    "close": "AGENTS that take no job. A minimum on closed agents alone lapses.",
    "drop": "JOBS that withdraw: the problem does without them.",
    "optional": 'JOBS that may stay out, or "all". Put "placed" first in order, or they may all stay out.',
    "unplaced": "At most so many places stay unfilled.",
    "better_than": "The objective is strictly better than this: above it for max, below it for min.",
    "no_worse_than": "The objective is this or better.",
    "each_no_worse_than": "No job gets a pair whose value is worse than this, or {JOB: value} for some jobs alone.",
    "slack": "So much stays spare on every capacity, or {LIMIT: amount}.",
    "at_most": '{MEASURE: total} over the whole plan. "agents" counts those in use, "jobs" the filled places, and '
    '"size" is all the load.',
    "at_least": 'The same from below, such as {"agents": 12} for at least 12 in use.',
    "apart": "A list of JOBS of which no two share an agent, or a list of such lists.",
    "together": "A list of JOBS that all have the same agent, or a list of such lists.",
    "max_agents": 'At most so many agents have jobs. For the fewest that will do, use "order": "least.agents".',
    "min_jobs": "The fewest jobs on every open agent, used or not, or {AGENT: count}.",
    "max_jobs": "The most jobs on every agent, or {AGENT: count}.",
    "min_load": "The least load on every open agent, or {AGENT: amount}.",
    "group_max": '{"amount": 2, "jobs": JOBS, "agents": AGENTS}: at most 2 of these jobs go to these agents together. '
    'Left out, jobs or agents means all. Add "each": "agent" for a bound on each of the agents. Add "of": "size", '
    '"agents" (how many are in use) or a measure to bound that in place of the count of jobs. May be a list.',
    "group_min": "As group_max, for a minimum.",
    "lift": "Does without a RULE, or without a whole group of limits by the group's name. May be a list. "
    "Asked alone, it gives what that costs.",
    "lift_limits": "As lift.",
    "capacity": "{AGENT or LIMIT: change} changes a capacity or any other limit. "
    "With periods it is made in each, unless you write {AGENT: {PERIOD: change}}.",
    "capacities": "A change to every agent's capacity. A number sets them all to it, and so raises the smaller ones: "
    "for a cap, use max_jobs or group_max.",
    "value": "{JOB: {AGENT: change}}. A pair that is ruled out cannot be allowed by a query.",
    "values": "A change to all values, or {JOB: change}.",
    "agent_values": "{AGENT: change} to all its values.",
    "size": "{JOB: {AGENT: change}}, or {JOB: {AGENT: {PERIOD: change}}}.",
    "sizes": "A change to all sizes, or {JOB: change}.",
    "agent_sizes": "{AGENT: change} to all its sizes.",
    "period_capacities": "{PERIOD: change} to every capacity.",
    "period_sizes": "{PERIOD: change} to every size.",
    "period_job_sizes": "{JOB: {PERIOD: change}}.",
    "period_agent_sizes": "{AGENT: {PERIOD: change}}.",
    "price": 'What a unit beyond the limits costs, or {LIMIT: price}. Use it with "order": "net", and no budget of 0.',
    "near": 'The plan that moves count from: "current" for the plan in use, or the first 16 characters of a reply\'s '
    "plan. By default, the best plan.",
    "max_changes": "At most so many jobs move.",
    "worse_off": '"none": no job is worse off than in the plan that moves count from.',
    "order": "A key, or a list in which each later key settles the ties of the earlier ones. By default, the "
    "problem's goals. The keys: objective; violation (least beyond the limits); changes (fewest moves); placed; "
    "worst (best value for the worst-off job); balance (lowest peak share of a capacity); slack, slack.LIMIT (most "
    "spare); least.MEASURE, most.MEASURE; choices (most at the best value, then at the next best); fair (fewest at the "
    "worst value, then at the next worst); net; and, last, lottery, a draw that is put on record. choices and "
    "fair go through EVERY value before the total counts. So their plan has the best count at the first value, but "
    "another plan may have that count and a better total: see whether the best plan does.",
    "seed": "Any text, for an order that ends in lottery.",
    "priority": "For lottery: a job column of numbers. Higher goes first.",
    "asked": 'A query of choices whose cost is the question, under the rest as assumptions. "If Derby closes, why not '
    'Roof on South?" is {"budget": 0, "close": "Derby", "asked": {"force": {"Roof": "South"}}}.',
    "limit": "Also lists so many of the best matches, up to 20.",
    "offset": "The matches to skip in that list.",
    "time_limit": "Seconds for the search: 10 by default, and at most 60.",
}

QUERY_SCHEMA: dict[str, Any] = {
    "type": "object",
    "description": _OVERVIEW,
    "properties": {name: {"description": text} for name, text in TERM_GUIDE.items()},
}
