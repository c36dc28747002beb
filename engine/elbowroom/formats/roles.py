"""What a row, a column or a range of cells can be, with the words that the pages have for each."""

STRUCTURE = {"header": "Names", "job": "Job", "agent": "Agent", "ignore": "Left out"}
OF_A_JOB = {
    "size": "Size",
    "value": "Value",
    "measure": "Further measure",
    "choice": "Choice",
    "needs": "Agents needed",
    "needs_most": "Agents at most",
    "optional": "May stay out",
    "required": "Must be placed",
    "current": "Plan in use",
    "fixed": "Fixed to",
    "allowed": "Only with",
    "forbidden": "Never with",
    "apart": "Stays apart from",
    "together": "Stays together with",
    "skill": "Skills",
}
OF_AN_AGENT = {
    "capacity": "Capacity",
    "minimum": "Minimum",
    "minimum_if_used": "Minimum, if used",
    "limit": "Limit on a measure",
    "max_jobs": "Jobs at most",
    "min_jobs": "Jobs at least",
    "opening_cost": "Opening cost",
    "rate": "Rate",
    "booked": "Already booked",
    "group": "Group",
    "group_limit": "Group’s limit",
    "group_minimum": "Group’s minimum",
    **{role: OF_A_JOB[role] for role in ("choice", "current", "fixed", "allowed", "forbidden", "skill")},
}
OF_A_GROUP = {"group_limit": "Group’s limit", "group_minimum": "Group’s minimum", "members": "Its agents"}
# What a cell says where a job crosses an agent.
OF_A_PAIR = {
    "value": "Values",
    "size": "Sizes",
    "value_and_size": "Values and sizes at once",
    "measure": "A further measure",
    "allowed": "Allowed pairs",
    "forbidden": "Forbidden pairs",
    "current": "The plan in use",
    "fixed": "Fixed pairs",
}
# What the rows of a whole table are.
KINDS = {"jobs": "Jobs", "agents": "Agents", "pairs": "Pairs", "groups": "Groups of agents", "ignore": "Left out"}

ATTRIBUTES = {"job": OF_A_JOB, "agent": OF_AN_AGENT, "group": OF_A_GROUP}
TITLES = KINDS | OF_A_PAIR | OF_A_GROUP | OF_AN_AGENT | OF_A_JOB | STRUCTURE | {"pair": "Pair", "cells": "Cells"}
ROLES = tuple(role for role in TITLES if role != "pair")
# These may name a measure after a colon, as in limit:RAM.
ABOUT_A_MEASURE = ("measure", "limit", "minimum", "minimum_if_used", "group_limit", "group_minimum")
OTHER_SIDE = {"job": "agent", "agent": "job", "group": ""}
