"""Every figure that the policy goes by, each with its reason.

The defaults are those of a run, which were tuned on OR-Library by `benchmarks/`. `FOR_QUESTIONS`, at the end, lists
where a question differs. No figure here can make a proof wrong: a bad one only makes a search slow.

A *weight* says how much time a track gets beside the others, and 1 is ordinary. A *fraction* is a part of some
stretch of time. The steps of our own solvers are measured in counted work, so their seconds are nominal, while
those of HiGHS are on the clock. A problem's *pairs* are its jobs times its agents, and a task's *open pairs* are
those that a plan may use.
"""

import math
from dataclasses import dataclass

from elbowroom.scheduling.roles import Role


@dataclass(frozen=True)
class Opening:
    """Each target's first exact step, which sees nothing of the others. Small problems end there."""

    # Larger problems never end in the opening, so they have none.
    max_pairs: int = 2500
    # HiGHS waits for the opening, so where it leads only smaller problems have one.
    max_pairs_where_highs_leads: int = 750
    # The step's length, and the most that it may take of a short run.
    seconds: float = 2.0
    max_fraction_of_limit: float = 0.2
    # An exact solver's first step, in the opening or not, breaks off after this long. If it is still short of
    # plans, the heuristics get the second figure, since a full pool gives it a cutoff to prune by.
    exact_seconds: float = 0.2
    heuristic_seconds: float = 0.15


@dataclass(frozen=True)
class Turns:
    """How long the turns of our own solvers are."""

    # A track's first turn, its second, and so on. The last figure repeats. The first is short, so that every
    # target soon has plans.
    seconds: tuple[float, ...] = (0.45, 1.5)
    # Turns are shortened until the time limit has room for this many in a row. None leaves them as they are.
    min_count: int | None = 8
    # Past this many open pairs, a proof by knapsacks is unlikely. After its first turn, an exact search then uses
    # only this fraction of each.
    many_open_pairs: int = 3000
    exact_fraction_with_many_pairs: float = 1.0
    # The heuristics use only this fraction of a turn where they can add little: once the first plan is proven, and
    # beside the general search, which is its own best heuristic.
    sidelined_heuristic_fraction: float = 1.0


@dataclass(frozen=True)
class Weights:
    """How time is divided among our own solvers."""

    # Each step that brings nothing shrinks a weight by this factor. It stops at these floors, so no track starves.
    fade: float = 0.6
    min_heuristic: float = 0.1
    min_exact: float = 0.08
    # The best plan matters most, so the weights on the main target are multiplied by these.
    main_exact: float = 5
    main_heuristic: float = 3
    # Among ties, swaps list the best plan's equals far sooner than the exact search does.
    main_heuristic_among_ties: float = 20
    # Seeded FI2Pop seldom finds what the other heuristics miss.
    seeded: float = 0.1

    # Where HiGHS leads, our exact search races it for the best plan for this many steps, ahead of the other targets.
    # One that bounds tightly mostly wins that race, so it stays in it for longer.
    race_steps: int = 3
    tight_race_steps: int = 15
    racing: float = 10
    # An exact search that is likely to finish in time.
    promising: float = 4
    # Its work grows as this power of the plans that are certain. That estimate is rough, so it may come to this
    # many times the seconds that are left.
    work_exponent: float = 0.7
    optimism: float = 2
    # Under rules, a search of so few jobs mostly ends within these steps, though it may show no progress until then.
    few_jobs: int = 60
    few_jobs_steps: int = 8
    # Within this many steps of value from the bound, a better plan is a needle that the exact search finds sooner
    # than the heuristics do. So its weight does not fade.
    nearly_proven_gap: int = 2
    nearly_proven: float = 1

    # A solver that meets the plans in order of rank is sure to be the fastest. The others on its target wait for
    # this many of its steps.
    specialist_steps: int = 5
    # The floor of `foi-slack` follows the best plan. So this last fraction of a run stops the heuristics that could
    # move the floor, and gives this weight to those that refill the heap.
    closing_fraction: float = 0.08
    refilling: float = 10
    # Added to every track's time before it is divided by the weight, so that weights also order the tracks that
    # have had no turn.
    head_start_seconds: float = 0.3


@dataclass(frozen=True)
class Allowance:
    """The length of HiGHS's steps in one situation."""

    first_seconds: float
    max_fraction: float  # Of the search's time, for any one step


@dataclass(frozen=True)
class Highs:
    """When HiGHS gets a step, and for how long. `highs_turn.py` has the rule that reads these."""

    # It leads, which means that it may well prove the best plan first, on problems of up to this many allowed
    # pairs. The exception is OR-Library's kind, whose sizes differ by agent and average at most this many steps.
    leads_up_to_pairs: int = 30_000
    small_size_steps: int = 150

    # The rounds that our own solvers get before its first step. That step comes early where HiGHS leads or there is
    # no plan, on a plain task. With a plan on textbook numbers, our second round mostly ends long before HiGHS would.
    early_first_wait: int = 0
    first_wait: int = 0
    # Beside a search that bounds tightly, its cuts have little to add.
    first_wait_beside_tight_bounds: int = 0
    # Once the general search has proven the first key it has few plans left, and HiGHS would begin with that key again.
    first_wait_on_later_keys: int = 0
    # The rounds before its later steps: one if there is still no plan, and a late one. The general search works from
    # the same linear programs and is mostly faster, so beside it the late step comes later.
    wait_without_plan: int = 0
    late_wait: int = 0
    late_wait_beside_general_search: int = 0
    # Whether it goes on getting steps after those, as its weight earns them.
    repeats: bool = True

    # Its first step where it leads and can have a worker to itself, so that it holds nobody up.
    on_own_worker: Allowance = Allowance(30.0, 0.8)
    # Its first step on a plain task that is mostly ties, where it is the better solver.
    among_ties: Allowance = Allowance(4.0, 1 / 3)
    # Any other step.
    with_plan: Allowance = Allowance(4.0, 1 / 3)
    without_plan: Allowance = Allowance(4.0, 1 / 3)
    # It starts afresh in every step, so each is this many times as long as the one before.
    growth: float = 2.0
    # Whether the fractions above are of the time that is left, and not of the time limit.
    counts_time_left: bool = False

    # Where it leads, its first step goes before all others. After that, it keeps up with the heuristics among ties,
    # gets an ordinary weight once they have failed to find a plan, and little beside searches that do find plans.
    weight_among_ties: float = 20
    weight_without_plan: float = 1
    weight_in_reserve: float = 0.05

    # On larger problems it gets no time in reserve, since so little would be of no use.
    max_pairs_in_reserve: float = 10_000
    # It takes about a gigabyte for a million pairs, so past this many it is only the last resort for a first plan.
    max_pairs_for_memory: float = 500_000
    # It cannot be stopped while it prepares a model. A step is given only if it is long enough to prepare the open
    # pairs at this rate. A run sets no such limit, since it does not wait for its workers when its time is up.
    open_pairs_per_second: float = math.inf


@dataclass(frozen=True)
class Fi2Pop:
    """FI2Pop's part in a run."""

    # While solvers have work, trials run one at a time and get this fraction of the time. They begin after a delay
    # in which most small problems are solved.
    trials_fraction: float = 0.2
    trials_delay_seconds: float = 2.5
    # Seeded FI2Pop starts from this many plans of each heap.
    founders: int = 100
    # The trials' `foi-slack` keeps a reserve for when its floor rises: this many heaps' worth of plans, but for the
    # sake of memory no more than this many plans times places.
    reserve_heaps: int = 8
    reserve_cells: int = 2_000_000


@dataclass(frozen=True)
class Parameters:
    # Each target has a track in each of these roles, if a solver supports it. Equals are served in this order.
    roles: tuple[Role, ...] = (Role.HEURISTIC, Role.EXACT, Role.HIGHS)
    opening: Opening = Opening()
    turns: Turns = Turns()
    weights: Weights = Weights()
    highs: Highs = Highs()
    fi2pop: Fi2Pop = Fi2Pop()

    # Once the first plan is proven, the others get this much longer.
    seconds_for_the_rest: float = math.inf
    # Past this many open pairs, the general search's linear programs are too slow for it to rival the knapsacks.
    max_rival_pairs: int = 400_000
    # When the floor of `foi-slack` rises, its heuristics start from this many of the plans that it displaced.
    displaced_starts: int = 3

    # How often the policy looks at the clock, and at whether it was cancelled.
    poll_seconds: float = 0.05
    # How long stopped steps have to hand in what they found.
    grace_seconds: float = 0.6


FOR_RUNS = Parameters()

# Somebody waits for a question, which has one target, one worker and a few seconds. That is too short to learn which
# solver does best. So all weights are equal, which makes our own solvers take turns in rounds, and HiGHS goes first
# whenever its wait is over.
FOR_QUESTIONS = Parameters(
    # Most questions end in the first exact step.
    roles=(Role.EXACT, Role.RIVAL, Role.HEURISTIC, Role.HIGHS),
    # With one worker, the order of steps is the same every time without an opening.
    opening=Opening(max_pairs=0, max_pairs_where_highs_leads=0),
    turns=Turns(
        seconds=(0.15, 0.3, 0.6, 1.2, 1.5),
        min_count=None,
        exact_fraction_with_many_pairs=0.25,
        sidelined_heuristic_fraction=0.3,
    ),
    weights=Weights(
        fade=1,
        main_exact=1,
        main_heuristic=1,
        main_heuristic_among_ties=1,
        racing=1,
        promising=1,
        specialist_steps=0,
    ),
    highs=Highs(
        early_first_wait=1,
        first_wait=2,
        first_wait_beside_tight_bounds=3,
        first_wait_on_later_keys=3,
        wait_without_plan=3,
        late_wait=4,
        late_wait_beside_general_search=7,
        repeats=False,
        # Its first step is brief, since it settles some problems at once. A later one takes all that it may.
        among_ties=Allowance(math.inf, 0.7),
        with_plan=Allowance(1.2, 0.3),
        without_plan=Allowance(1.2, 0.4),
        growth=math.inf,
        counts_time_left=True,
        weight_among_ties=math.inf,
        weight_without_plan=math.inf,
        weight_in_reserve=math.inf,
        # The time that it takes to prepare is limit enough.
        max_pairs_in_reserve=math.inf,
        max_pairs_for_memory=math.inf,
        open_pairs_per_second=15_000,
    ),
    seconds_for_the_rest=4.0,
)
