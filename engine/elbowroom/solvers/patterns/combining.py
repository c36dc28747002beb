"""Fits patterns together into plans: one for each block, with every job in exactly one, and losses within the gap.

Each block has a *list* of patterns, sorted by loss. The search gives one job to a block at a time, depth first. At each
node it does three things:

1. It strikes from the lists what no longer fits: patterns with a job that is barred, without one that is required, with
   more loss than the other blocks leave, or with too little of a sum for the others to make up.
2. It works out what each choice would lose. If job j goes to block b, then b must take its first pattern with j, and
   every other block its first pattern without j. Where that passes the gap, b is barred from j. A job with one block
   left is required there.
3. It branches on the job whose choices leave the least of the gap, with a leaning to those that have led to many dead
   ends. But where a sum turns on which jobs stay out, that is settled first, job by job. Otherwise each hopeless choice
   of jobs would be tried with every way to share them out.

Only patterns and choices that no plan within the gap can have are struck, and a job's branches exclude each other. So
each such plan is noted just once. The lists of all depths lie on one stack, which keeps them sorted.

The caller may shrink the gap between calls. What was ruled out under a larger gap is ruled out under a smaller.
"""

import numpy as np

from elbowroom.solvers.kernels.jit import inline_kernel, inner_kernel, kernel, lowest_bit, wide
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.patterns.tree import (
    DEPTH,
    FOUND,
    JOBS_PER_WORD,
    NEVER,
    NO_BLOCK,
    NO_JOB,
    WORK,
    Lists,
    Scratch,
    Tree,
)

# What a call ends in
GOES_ON = 0
ENDED = 1
OUT_OF_SPACE = 2

# Work is counted in patterns looked at.
_JOB_WORK = 4  # Of weighing one choice for a job
_LIST_WORK = 25  # Of taking up a list, however short


@kernel
def combine(lists: Lists, tree: Tree, scratch: Scratch, gap: float, work: int) -> int:
    """Searches on until `found` is full or the work is done."""
    depth = tree.cursor[DEPTH]
    tree.cursor[FOUND] = 0
    tree.cursor[WORK] = 0
    while tree.cursor[FOUND] < len(tree.found) and tree.cursor[WORK] < work:
        if depth < 0:
            return ENDED
        chosen = _take_branch(tree.branches[depth], gap)
        if chosen == NO_BLOCK:
            depth -= 1
            continue
        first = tree.starts[depth, 0]
        end = tree.starts[depth, -1]
        if end + (end - first) > len(tree.stack):
            return OUT_OF_SPACE
        if not _narrow_lists(lists, tree, scratch, depth, chosen, gap):
            _blame(tree, tree.job[depth])
            continue
        if chosen < len(lists.agent) and _all_are_settled(tree, depth + 1):
            _note_plan(lists, tree, depth + 1)
        elif _weigh_choices(lists, tree, scratch, depth + 1, gap):
            depth += 1
        else:
            _blame(tree, tree.job[depth])
    tree.cursor[DEPTH] = depth
    return GOES_ON


@inline_kernel
def _blame(tree: Tree, job: int) -> None:
    if job != NO_JOB:
        tree.dead_ends[job] += 1


@inline_kernel
def _take_branch(branches: Reals, gap: float) -> int:
    """The block that loses least, among those that have yet to be tried."""
    chosen = NO_BLOCK
    least = gap
    for block in range(len(branches)):
        if branches[block] <= least:
            chosen = block
            least = branches[block]
    if chosen != NO_BLOCK:
        branches[chosen] = NEVER
    return chosen


@inner_kernel
def _narrow_lists(lists: Lists, tree: Tree, scratch: Scratch, parent: int, chosen: int, gap: float) -> bool:
    """Writes the lists of the branch in which the parent's job goes to this block. False if one comes out empty."""
    depth = parent + 1
    blocks = len(lists.agent)
    job = tree.job[parent]
    loss = 0.0
    for number in range(len(lists.needs)):
        scratch.needs[number] = lists.needs[number]
    for block in range(blocks):
        loss += tree.least_loss[parent, block]
        for number in range(len(lists.needs)):
            scratch.needs[number] -= tree.most_sums[parent, block, number]

    tree.starts[depth, 0] = tree.starts[parent, blocks]
    for block in range(blocks):
        for word in range(len(scratch.allowed)):
            scratch.allowed[word] = tree.allowed[parent, block, word]
            scratch.required[word] = tree.required[parent, block, word]
        if job != NO_JOB:
            bit = 1 << (job % JOBS_PER_WORD)
            goes_to_any_agent = chosen == blocks
            if block == chosen:
                scratch.required[job // JOBS_PER_WORD] |= bit
            elif not goes_to_any_agent or block == lists.weighty_block[job]:
                scratch.allowed[job // JOBS_PER_WORD] &= ~bit

        # While its list is narrowed, the totals are those of the other blocks.
        loss -= tree.least_loss[parent, block]
        for number in range(len(lists.needs)):
            scratch.needs[number] += tree.most_sums[parent, block, number]
        _narrow_list(lists, tree, scratch, parent, wide(block), gap - loss)
        if tree.starts[depth, block + 1] == tree.starts[depth, block]:
            return False
        _take_in_list(lists, tree, scratch, depth, wide(block))
        loss += tree.least_loss[depth, block]
        for number in range(len(lists.needs)):
            scratch.needs[number] -= tree.most_sums[depth, block, number]
    return True


@inline_kernel
def _narrow_list(lists: Lists, tree: Tree, scratch: Scratch, parent: int, block: int, most_loss: float) -> None:
    stack = tree.stack
    first = tree.starts[parent, block]
    end = tree.starts[parent + 1, block]
    position = first
    while position < tree.starts[parent, block + 1]:
        pattern = np.uint32(stack[np.uint64(position)])
        if lists.loss[pattern] > most_loss:
            break
        misfits = 0
        for word in range(len(scratch.allowed)):
            jobs = lists.jobs[pattern, word]
            misfits |= (jobs & ~scratch.allowed[word]) | (scratch.required[word] & ~jobs)
        for number in range(len(scratch.needs)):
            misfits |= min(0, lists.sums[pattern, number] - scratch.needs[number])
        # Always writing, and counting only the fits, spares the processor a branch that it cannot predict.
        stack[np.uint64(end)] = pattern
        end += misfits == 0
        position += 1
    tree.starts[parent + 1, block + 1] = end
    tree.cursor[WORK] += position - first + _LIST_WORK


@inline_kernel
def _take_in_list(lists: Lists, tree: Tree, scratch: Scratch, depth: int, block: int) -> None:
    """Notes its least loss, the range of its sums, and the first pattern with each job and without."""
    start = tree.starts[depth, block]
    end = tree.starts[depth, block + 1]
    best = tree.stack[start]
    least_loss = lists.loss[best]
    tree.least_loss[depth, block] = least_loss

    for number in range(len(lists.needs)):
        least = lists.sums[best, number]
        most = least
        for position in range(start + 1, end):
            amount = lists.sums[np.uint32(tree.stack[np.uint64(position)]), number]
            least = min(least, amount)
            most = max(most, amount)
        scratch.least_sums[block, number] = least
        tree.most_sums[depth, block, number] = most

    for word in range(len(scratch.allowed)):
        is_open = tree.open_jobs[depth - 1, word]
        in_any = 0
        in_all = lists.jobs[best, word] & is_open
        for position in range(start, end):
            pattern = np.uint32(tree.stack[np.uint64(position)])
            jobs = lists.jobs[pattern, word] & is_open
            gained = jobs & ~in_any
            lost = in_all & ~jobs
            if gained | lost:
                _set_losses(scratch.loss_with[block], wide(word), gained, lists.loss[pattern] - least_loss)
                _set_losses(scratch.loss_without[block], wide(word), lost, lists.loss[pattern] - least_loss)
                in_any |= jobs
                in_all &= jobs
        scratch.in_any[block, word] = in_any
        scratch.in_all[block, word] = in_all
    tree.cursor[WORK] += end - start


@inline_kernel
def _set_losses(by_job: Reals, word: int, jobs: int, loss: float) -> None:
    while jobs:
        by_job[word * JOBS_PER_WORD + lowest_bit(jobs)] = loss
        jobs &= jobs - 1


@inline_kernel
def _all_are_settled(tree: Tree, depth: int) -> bool:
    """Whether every job had been given to a block before these lists were narrowed."""
    job = tree.job[depth - 1]
    for word in range(tree.open_jobs.shape[1]):
        jobs = tree.open_jobs[depth - 1, word]
        if job != NO_JOB and word == job // JOBS_PER_WORD:
            jobs &= ~(1 << (job % JOBS_PER_WORD))
        if jobs:
            return False
    return True


@inner_kernel
def _note_plan(lists: Lists, tree: Tree, depth: int) -> None:
    """Each list has just one pattern left."""
    plan = tree.found[tree.cursor[FOUND]]
    for block in range(len(lists.agent)):
        pattern = tree.stack[tree.starts[depth, block]]
        for word in range(lists.jobs.shape[1]):
            jobs = lists.jobs[pattern, word]
            while jobs:
                plan[word * JOBS_PER_WORD + lowest_bit(jobs)] = lists.agent[block]
                jobs &= jobs - 1
    tree.cursor[FOUND] += 1


@inner_kernel
def _weigh_choices(lists: Lists, tree: Tree, scratch: Scratch, depth: int, gap: float) -> bool:
    """Bars and requires jobs for the next depth, and chooses one to branch on. False if a job has nowhere to go."""
    loss = _certain_loss(lists, tree, scratch, depth)
    if loss > gap or not _add_up_losses_without(lists, tree, scratch, depth):
        return False
    _bar_dear_choices(lists, tree, scratch, depth, gap - loss)

    tree.required[depth] = 0
    narrowest = NO_JOB
    is_weighty = False
    for word in range(tree.open_jobs.shape[1]):
        jobs = tree.open_jobs[depth - 1, word]
        tree.open_jobs[depth, word] = jobs
        while jobs:
            bit = jobs & -jobs
            job = word * JOBS_PER_WORD + lowest_bit(jobs)
            jobs ^= bit
            if scratch.choices[job] == 0:
                _blame(tree, wide(job))
                return False
            if scratch.choices[job] == 1:
                tree.required[depth, scratch.last_choice[job], word] |= bit
                tree.open_jobs[depth, word] ^= bit
                continue
            block = lists.weighty_block[job]
            may_stay_out = block != NO_BLOCK and (tree.allowed[depth, block, word] & bit) != 0
            scratch.breadth[job] /= 1 + tree.dead_ends[job]
            if may_stay_out:
                scratch.breadth[job] = -_dearness(lists, tree, scratch, depth, block, job)
            if narrowest == NO_JOB or scratch.breadth[job] < scratch.breadth[narrowest]:
                narrowest = job
                is_weighty = may_stay_out

    _set_branches(lists, tree, scratch, depth, wide(narrowest), is_weighty, loss)
    return True


@inline_kernel
def _set_branches(
    lists: Lists, tree: Tree, scratch: Scratch, depth: int, job: int, is_weighty: bool, loss: float
) -> None:
    tree.job[depth] = job
    tree.branches[depth] = NEVER
    if job == NO_JOB:  # One branch is left, which holds the lists to what is required.
        tree.branches[depth, 0] = loss
        return
    word = job // JOBS_PER_WORD
    bit = 1 << (job % JOBS_PER_WORD)
    any_agent = len(lists.agent)
    for block in range(len(lists.agent)):
        if tree.allowed[depth, block, word] & bit:
            branch = any_agent if is_weighty and block != lists.weighty_block[job] else block
            loss_of_choice = loss + _loss_of_choice(scratch, wide(block), job)
            tree.branches[depth, branch] = min(tree.branches[depth, branch], loss_of_choice)


@inline_kernel
def _dearness(lists: Lists, tree: Tree, scratch: Scratch, depth: int, block: int, job: int) -> float:
    """How much hangs on whether the job stays out. It is above 0, which puts the job ahead of the others."""
    dearness = 1 + scratch.loss_with[block, job] + scratch.loss_without[block, job]
    for number in range(len(lists.needs)):
        span = tree.most_sums[depth, block, number] - scratch.least_sums[block, number]
        dearness += lists.sum_prices[number] * span
    return float(dearness)


@inline_kernel
def _certain_loss(lists: Lists, tree: Tree, scratch: Scratch, depth: int) -> float:
    """That of each list's first pattern, and of each sum's least surplus."""
    loss = 0.0
    for block in range(len(lists.agent)):
        loss += tree.least_loss[depth, block]
    for number in range(len(lists.needs)):
        surplus = -lists.needs[number]
        for block in range(len(lists.agent)):
            surplus += scratch.least_sums[block, number]
        loss += lists.sum_prices[number] * max(0, surplus)
    return loss


@inline_kernel
def _add_up_losses_without(lists: Lists, tree: Tree, scratch: Scratch, depth: int) -> bool:
    """False if two blocks cannot do without the same job."""
    for word in range(tree.open_jobs.shape[1]):
        jobs = tree.open_jobs[depth - 1, word]
        while jobs:
            job = word * JOBS_PER_WORD + lowest_bit(jobs)
            jobs &= jobs - 1
            scratch.loss_if_nowhere[job] = 0.0
            scratch.holder[job] = NO_BLOCK
            scratch.choices[job] = 0
            scratch.breadth[job] = 0.0

        for block in range(len(lists.agent)):
            best = tree.stack[tree.starts[depth, block]]
            jobs = scratch.in_any[block, word]
            while jobs:
                bit = jobs & -jobs
                job = word * JOBS_PER_WORD + lowest_bit(jobs)
                jobs ^= bit
                if scratch.in_all[block, word] & bit:
                    if scratch.holder[job] != NO_BLOCK:
                        return False
                    scratch.holder[job] = block
                    scratch.loss_without[block, job] = 0.0
                elif lists.jobs[best, word] & bit:
                    scratch.loss_if_nowhere[job] += scratch.loss_without[block, job]
                else:
                    scratch.loss_without[block, job] = 0.0
    return True


@inline_kernel
def _loss_of_choice(scratch: Scratch, block: int, job: int) -> float:
    if scratch.holder[job] != NO_BLOCK and scratch.holder[job] != block:
        return NEVER
    of_the_others = scratch.loss_if_nowhere[job] - scratch.loss_without[block, job]
    return scratch.loss_with[block, job] + of_the_others


@inline_kernel
def _bar_dear_choices(lists: Lists, tree: Tree, scratch: Scratch, depth: int, gap_left: float) -> None:
    """Also counts each job's other choices, and adds up their breadth."""
    for block in range(len(lists.agent)):
        for word in range(tree.open_jobs.shape[1]):
            # The jobs that were settled before are in just the lists that must have them.
            allowed = ~tree.open_jobs[depth - 1, word]
            jobs = scratch.in_any[block, word]
            while jobs:
                bit = jobs & -jobs
                job = word * JOBS_PER_WORD + lowest_bit(jobs)
                jobs ^= bit
                tree.cursor[WORK] += _JOB_WORK
                left = gap_left - _loss_of_choice(scratch, wide(block), wide(job))
                if left >= 0:
                    allowed |= bit
                    scratch.choices[job] += 1
                    scratch.last_choice[job] = block
                    scratch.breadth[job] += left * left * left
            tree.allowed[depth, block, word] = allowed
