"""What a row, a column or a range of cells can be, with the words that the pages have for each."""

from enum import StrEnum, auto


class Role(StrEnum):
    """Each is spelled as the option `roles` and a saved mapping have it."""

    HEADER = auto()
    JOB = auto()
    AGENT = auto()
    PAIR = auto()
    CELLS = auto()
    IGNORE = auto()
    SIZE = auto()
    VALUE = auto()
    VALUE_AND_SIZE = auto()
    MEASURE = auto()
    CHOICE = auto()
    NEEDS = auto()
    NEEDS_MOST = auto()
    OPTIONAL = auto()
    REQUIRED = auto()
    CURRENT = auto()
    FIXED = auto()
    ALLOWED = auto()
    FORBIDDEN = auto()
    APART = auto()
    TOGETHER = auto()
    SKILL = auto()
    CAPACITY = auto()
    MINIMUM = auto()
    MINIMUM_IF_USED = auto()
    LIMIT = auto()
    MAX_JOBS = auto()
    MIN_JOBS = auto()
    OPENING_COST = auto()
    RATE = auto()
    BOOKED = auto()
    GROUP = auto()
    GROUP_LIMIT = auto()
    GROUP_MINIMUM = auto()
    MEMBERS = auto()


class Kind(StrEnum):
    """What the rows of a whole table are."""

    JOBS = auto()
    AGENTS = auto()
    PAIRS = auto()
    GROUPS = auto()
    IGNORE = auto()


class Pending(StrEnum):
    """What recognition knows of a line or a grid until it has seen all tables. No finished mapping has these."""

    MARGIN = "margin?"  # A line of a grid that is no job or agent
    NUMBERS = "numbers?"  # Of each job or agent
    RELATION = "relation?"  # Names of the other side
    TIE = "tie?"  # Names of other jobs
    TEXT = "text?"
    MEASURE = "measure?"  # A grid of further numbers
    CELLS = "cells?"  # A grid of anything


STRUCTURE: dict[str, str] = {Role.HEADER: "Names", Role.JOB: "Job", Role.AGENT: "Agent", Role.IGNORE: "Left out"}
OF_A_JOB: dict[str, str] = {
    Role.SIZE: "Size",
    Role.VALUE: "Value",
    Role.MEASURE: "Further measure",
    Role.CHOICE: "Choice",
    Role.NEEDS: "Agents needed",
    Role.NEEDS_MOST: "Agents at most",
    Role.OPTIONAL: "May stay out",
    Role.REQUIRED: "Must be placed",
    Role.CURRENT: "Plan in use",
    Role.FIXED: "Fixed to",
    Role.ALLOWED: "Only with",
    Role.FORBIDDEN: "Never with",
    Role.APART: "Stays apart from",
    Role.TOGETHER: "Stays together with",
    Role.SKILL: "Skills",
}
OF_AN_AGENT: dict[str, str] = {
    Role.CAPACITY: "Capacity",
    Role.MINIMUM: "Minimum",
    Role.MINIMUM_IF_USED: "Minimum, if used",
    Role.LIMIT: "Limit on a measure",
    Role.MAX_JOBS: "Jobs at most",
    Role.MIN_JOBS: "Jobs at least",
    Role.OPENING_COST: "Opening cost",
    Role.RATE: "Rate",
    Role.BOOKED: "Already booked",
    Role.GROUP: "Group",
    Role.GROUP_LIMIT: "Group’s limit",
    Role.GROUP_MINIMUM: "Group’s minimum",
    **{
        role: OF_A_JOB[role]
        for role in (Role.CHOICE, Role.CURRENT, Role.FIXED, Role.ALLOWED, Role.FORBIDDEN, Role.SKILL)
    },
}
OF_A_GROUP: dict[str, str] = {
    Role.GROUP_LIMIT: "Group’s limit",
    Role.GROUP_MINIMUM: "Group’s minimum",
    Role.MEMBERS: "Its agents",
}
# What a cell says where a job crosses an agent.
OF_A_PAIR: dict[str, str] = {
    Role.VALUE: "Values",
    Role.SIZE: "Sizes",
    Role.VALUE_AND_SIZE: "Values and sizes at once",
    Role.MEASURE: "A further measure",
    Role.ALLOWED: "Allowed pairs",
    Role.FORBIDDEN: "Forbidden pairs",
    Role.CURRENT: "The plan in use",
    Role.FIXED: "Fixed pairs",
}
OF_VALUES = (Role.VALUE, Role.VALUE_AND_SIZE)
# These mark a few pairs, so their table need not have every job and agent.
OF_RULES = (Role.FORBIDDEN, Role.CURRENT, Role.FIXED)
OF_MARKS = (Role.ALLOWED, *OF_RULES)
# What the vocabulary makes of a heading that is just a name, such as "Roof" or "Team A"
OF_A_NAME = (None, Role.JOB, Role.AGENT)
KINDS: dict[str, str] = {
    Kind.JOBS: "Jobs",
    Kind.AGENTS: "Agents",
    Kind.PAIRS: "Pairs",
    Kind.GROUPS: "Groups of agents",
    Kind.IGNORE: "Left out",
}

ATTRIBUTES = {"job": OF_A_JOB, "agent": OF_AN_AGENT, "group": OF_A_GROUP}
TITLES = KINDS | OF_A_PAIR | OF_A_GROUP | OF_AN_AGENT | OF_A_JOB | STRUCTURE | {Role.PAIR: "Pair", Role.CELLS: "Cells"}
ROLES = tuple(role for role in TITLES if role != Role.PAIR)
# These may name a measure after a colon, as in limit:RAM.
ABOUT_A_MEASURE = (Role.MEASURE, Role.LIMIT, Role.MINIMUM, Role.MINIMUM_IF_USED, Role.GROUP_LIMIT, Role.GROUP_MINIMUM)
OTHER_SIDE = {"job": "agent", "agent": "job", "group": ""}
