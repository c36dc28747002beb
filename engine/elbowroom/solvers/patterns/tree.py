"""The arrays on which `combining.py` works."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers
from elbowroom.solvers.linear.propagation import Reals

JOBS_PER_WORD = 64  # A set of jobs has a bit for each, in as many words as that takes.
NO_BLOCK = -1
NO_JOB = -1
NEVER = np.inf  # The loss of a branch that is not to be taken
_EVERY_JOB = -1  # As a word

# Entries of `Tree.cursor`
DEPTH = 0
FOUND = 1  # The rows of `Tree.found` that the last call filled
WORK = 2
_CURSOR_ENTRIES = 3


def job_bits(jobs: int) -> Integers:
    """(jobs, words): each job as a set."""
    word, position = np.divmod(np.arange(jobs), JOBS_PER_WORD)
    bits = np.zeros((jobs, word[-1] + 1), np.int64)
    bits[np.arange(jobs), word] = 1 << position
    return bits


class Lists(NamedTuple):
    """Every block's patterns, block by block and with rising loss."""

    # By pattern
    block: Integers
    jobs: Integers  # (patterns, words)
    loss: Reals
    sums: Integers  # (patterns, sums)
    # By sum
    needs: Integers
    sum_prices: Reals
    # By block
    agent: Integers
    # By job: the block in which it stays out, if whether it does is to be settled before any job gets an agent
    weighty_block: Integers


class Tree(NamedTuple):
    """A search that can be left and taken up again. Each array but the first few has a row for each depth."""

    cursor: Integers
    dead_ends: Integers  # (jobs,): those that each has had a part in, also in earlier searches
    stack: NDArray[np.int32]  # Of patterns' numbers
    found: Assignments  # (batch, jobs)

    starts: Integers  # (depths, blocks + 1): where each block's list is on the stack
    least_loss: Reals  # (depths, blocks)
    most_sums: Integers  # (depths, blocks, sums)
    allowed: Integers  # (depths, blocks, words): the jobs that its patterns may have at the next depth
    required: Integers  # (depths, blocks, words): those that they must have
    open_jobs: Integers  # (depths, words): those that are not required anywhere
    job: Integers  # (depths,): the one that it branches on
    # (depths, blocks + 1): the loss of giving that job to each block, or NEVER once that has been tried. The last
    # branch only says that the job does not stay out.
    branches: Reals

    @classmethod
    def at_root(cls, lists: Lists, stack_size: int, found: Assignments, dead_ends: Integers) -> Self:
        """The root has one branch, which takes up the whole lists. It has none if a list is empty."""
        jobs = len(lists.weighty_block)
        blocks = len(lists.agent)
        patterns, words = lists.jobs.shape
        depths = 2 * jobs + 3  # A job may be branched on twice: whether it stays out, and where it goes.
        tree = cls(
            cursor=np.zeros(_CURSOR_ENTRIES, np.int64),
            stack=np.empty(stack_size, np.int32),
            dead_ends=dead_ends,
            found=found,
            starts=np.empty((depths, blocks + 1), np.int64),
            least_loss=np.empty((depths, blocks)),
            most_sums=np.empty((depths, blocks, len(lists.needs)), np.int64),
            allowed=np.empty((depths, blocks, words), np.int64),
            required=np.empty((depths, blocks, words), np.int64),
            open_jobs=np.empty((depths, words), np.int64),
            job=np.empty(depths, np.int64),
            branches=np.empty((depths, blocks + 1)),
        )
        tree.stack[:patterns] = np.arange(patterns)
        tree.starts[0] = np.searchsorted(lists.block, np.arange(blocks + 1))
        tree.least_loss[0] = 0
        tree.most_sums[0] = -UNLIMITED
        np.maximum.at(tree.most_sums[0], lists.block, lists.sums)
        tree.allowed[0] = _EVERY_JOB
        tree.required[0] = 0
        tree.open_jobs[0] = np.bitwise_or.reduce(job_bits(jobs))
        tree.job[0] = NO_JOB
        tree.branches[0] = NEVER
        if np.diff(tree.starts[0]).all():
            tree.branches[0, 0] = 0
        return tree


class Scratch(NamedTuple):
    """For the node at hand. Losses here count from each block's least."""

    allowed: Integers  # (words,): of the block at hand
    required: Integers
    needs: Integers  # (sums,): what a pattern of that block must reach
    least_sums: Integers  # (blocks, sums)
    in_any: Integers  # (blocks, words): the jobs that some pattern of a list has
    in_all: Integers  # (blocks, words)
    loss_with: Reals  # (blocks, jobs): of the first pattern with the job, where there is one
    loss_without: Reals  # (blocks, jobs): of the first without, for the jobs of the list's first pattern
    # By job
    loss_if_nowhere: Reals  # The sum of `loss_without`, over the blocks that can do without it
    holder: Integers  # The block that cannot
    choices: Integers
    last_choice: Integers
    breadth: Reals  # A guess at the size of the tree below, if the node branches on it

    @classmethod
    def for_lists(cls, lists: Lists) -> Self:
        jobs = len(lists.weighty_block)
        blocks = len(lists.agent)
        words = lists.jobs.shape[1]
        sums = len(lists.needs)
        return cls(
            allowed=np.empty(words, np.int64),
            required=np.empty(words, np.int64),
            needs=np.empty(sums, np.int64),
            least_sums=np.empty((blocks, sums), np.int64),
            in_any=np.empty((blocks, words), np.int64),
            in_all=np.empty((blocks, words), np.int64),
            loss_with=np.empty((blocks, jobs)),
            loss_without=np.empty((blocks, jobs)),
            loss_if_nowhere=np.empty(jobs),
            holder=np.empty(jobs, np.int64),
            choices=np.empty(jobs, np.int64),
            last_choice=np.empty(jobs, np.int64),
            breadth=np.empty(jobs),
        )
