"""The last check of a problem that has limits or rules, whichever reader made it."""

from elbowroom.model.contradictions import contradictions
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.rules import MAX_LIMITS, MAX_RULE_CELLS, MAX_RULE_MEMBERS, MAX_RULES
from elbowroom.model.tallies import pair_count


def checked(instance: Instance) -> Instance:
    """Refuses limits and rules whose integer program would be too large, or that clash on their face."""
    _check_counts(instance)
    faults = list(contradictions(instance))
    if faults:
        raise InputError(*faults)
    return instance


def _check_counts(instance: Instance) -> None:
    hard_limits = [limit for rule in instance.rules for limit in rule.limits]
    members = [member for rule in instance.rules for member in rule.members]
    counts = [
        ("limits", len(instance.extra_limits), MAX_LIMITS),
        ("rules", len(instance.rules), MAX_RULES),
        ("hard limits and single rules", len(hard_limits) + len(members), MAX_RULE_MEMBERS),
    ]
    for what, count, most in counts:
        if count > most:
            raise InputError(f"{count:,} {what} are past the most that a problem may have, {most:,}.")

    limit_cells = sum(pair_count(limit, len(instance.jobs)) for limit in (*instance.extra_limits, *hard_limits))
    rule_cells = len(instance.agents) * sum(len(rule.jobs) for rule in (*instance.rules, *members))
    cells = limit_cells + rule_cells
    if cells > MAX_RULE_CELLS:
        raise InputError(f"The limits and rules cover {cells:,} pairs in all, past the limit of {MAX_RULE_CELLS:,}.")
