"""Columns for the whole sets of jobs that an agent can take, which make a program with periods far tighter.

With a row for each period, the linear program fills every week to the brim with slivers of jobs, and its bound is
percents too high. But such an agent seldom has room for more than a few jobs at once. So its *patterns*, the sets of
jobs that fit in every period, can be listed. Each gets a 0-or-1 column, just one of an agent's is chosen, and a pair is
chosen just if that pattern has it. This is the reformulation of Dantzig and Wolfe, written out in full.

The rows lose no plan, since every set of jobs that keeps to the agent's room is among its patterns. And a plan's pairs
settle its patterns, so a search may branch on them and still lists no plan twice.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.linear_form import LinearForm
from elbowroom.model.tables import Flags, Integers

# An agent with more goes without, since the columns would then cost more than they save. So do those past the total.
_MAX_PATTERNS_OF_AN_AGENT = 3_000
_MAX_PATTERNS = 20_000
# The loads of all an agent's patterns have to add up within 64 bits.
_MAX_LOAD = 10**14


class Patterns(NamedTuple):
    """One agent's."""

    agent: int
    columns: Integers  # (patterns,)
    loads: Integers  # (patterns, periods)


def add_patterns(form: LinearForm, most_loads: Integers) -> list[Patterns]:
    """For each agent that has few enough. No plan of the form passes `most_loads`, which is (agents, periods)."""
    added = []
    room = _MAX_PATTERNS
    for agent, most_load in enumerate(most_loads):
        pairs = form.pairs[form.agent == agent]
        sizes = form.instance.sizes_by_period[:, agent, form.job[pairs]].T
        all_fit_at_once = (sizes.sum(axis=0) <= most_load).all()
        nothing_fits = most_load.min() < 0
        if all_fit_at_once or nothing_fits or most_load.max() > _MAX_LOAD:
            continue
        found = _sets_that_fit(sizes, most_load, min(room, _MAX_PATTERNS_OF_AN_AGENT))
        if found is None:
            continue
        members, loads = found
        room -= len(members)
        added.append(Patterns(agent, _add_columns(form, agent, pairs, members), loads))
    return added


def _sets_that_fit(sizes: Integers, most_load: Integers, most_sets: int) -> tuple[Flags, Integers] | None:
    """Their (sets, jobs) members and (sets, periods) loads, or `None` if there are too many.

    No size is negative, so every part of a set that fits does too. Each job in turn therefore only has to be tried on
    the sets of the jobs before it.
    """
    members = np.zeros((1, len(sizes)), bool)
    loads = np.zeros((1, len(most_load)), np.int64)
    for job, size in enumerate(sizes):
        has_room = (loads + size <= most_load).all(axis=1)
        with_the_job = members[has_room]
        with_the_job[:, job] = True
        members = np.vstack([members, with_the_job])
        loads = np.vstack([loads, loads[has_room] + size])
        if len(members) > most_sets:
            return None
    return members, loads


def _add_columns(form: LinearForm, agent: int, pairs: Integers, members: Flags) -> Integers:
    columns = form.add_columns(f"pattern_{agent + 1}", (np.arange(len(members)),), 1)
    form.add_row(f"one_pattern_{agent + 1}", columns, 1, at_least=1, at_most=1)
    rows = form.add_rows("in_pattern", (form.job[pairs], form.agent[pairs]), 0, 0)
    form.add_entries(rows, pairs, -1)
    pattern, position = np.nonzero(members)
    form.add_entries(rows[position], columns[pattern], 1)
    return columns


def tie_overflows(form: LinearForm, patterns: Patterns, overflows: Integers, units: Integers) -> None:
    """Each period's overflow is at least its pattern's. The other two arguments have an item for each limit."""
    limits = form.instance.capacity_numbers[patterns.agent]
    excesses = np.maximum(patterns.loads - form.instance.limit_table.amount[limits], 0)
    for limit, excess in zip(limits.tolist(), excesses.T, strict=True):
        if excess.any():
            row = form.add_row(f"pattern_over_{limit + 1}", patterns.columns, excess, -UNLIMITED, 0)
            form.add_entries(row, overflows[limit], -units[limit])
