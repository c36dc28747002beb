"""The terms of the query language.

`term.py` says what a term has, and `syntax.py` how its text may be written. The other modules hold the terms.
"""

from elbowroom.query.terms import (
    agents,
    asked,
    controls,
    draws,
    limits,
    loosenings,
    moves,
    pairs,
    rules,
    targets,
    totals,
    what_ifs,
    worse_off,
)
from elbowroom.query.terms import group_limits as groups
from elbowroom.query.terms import wide_changes as wide
from elbowroom.query.terms.term import Term

# Every term. A query keeps its terms in this order, and stored queries are found by their text.
# So those that are here must keep their order. A new one may go between any two.
_IN_ORDER: tuple[type[Term], ...] = (
    controls.InHeap,
    targets.BetterThan,
    targets.NoWorseThan,
    limits.Slack,
    limits.Budget,
    pairs.Force,
    pairs.Forbid,
    agents.Close,
    loosenings.Drop,
    loosenings.MayStayOut,
    targets.Unplaced,
    totals.AtMost,
    totals.AtLeast,
    rules.Apart,
    rules.Together,
    rules.MaxAgents,
    loosenings.Lift,
    loosenings.LiftLimits,
    agents.MinJobs,
    agents.MaxJobs,
    agents.MinLoad,
    groups.GroupMin,
    groups.GroupMax,
    pairs.EachNoWorseThan,
    moves.Near,
    moves.MaxChanges,
    worse_off.WorseOff,
    wide.Capacities,
    wide.Values,
    wide.AgentValues,
    wide.Sizes,
    wide.AgentSizes,
    wide.PeriodCapacities,
    wide.PeriodSizes,
    wide.PeriodJobSizes,
    wide.PeriodAgentSizes,
    what_ifs.Capacity,
    what_ifs.Value,
    what_ifs.Size,
    limits.Price,
    controls.OrderBy,
    draws.Seed,
    draws.Priority,
    asked.Asked,
    controls.PageSize,
    controls.Offset,
    controls.TimeLimit,
)
TERMS: dict[str, type[Term]] = {term.name: term for term in _IN_ORDER}
