"""The one policy behind runs and questions: which track takes the next step, and for how long.

A *run* fills four ranked lists of plans, which the paper calls *heaps*, and a *question* fills one. Each such list is a
*target*. A *track* is one solver on one target, and `roles.py` says what kinds there are. It advances in *steps*, which
as a rule start from the plans that all tracks have found so far. Whenever a worker is free, every track that has
something to do is offered a *turn*, with a weight and a length, and the track that has had the least time for its
weight takes its turn. With weights of 3 and 1, say, the first track gets three seconds for every second that the other
gets. A *round* has ended once every exact and heuristic track has reported one more step.

A run has two more things. Its genetic algorithm, FI2Pop, works in *trials*, which take no plans from the others and get
a fixed fraction of the time. And one of its heaps, `foi-slack`, admits only plans whose objective is close to the best.
That *floor* rises whenever a better plan is found, so the heap's proof has to wait until the best plan is settled.

A small run begins with an *opening*: one exact step for each target, which sees nothing of the others. Most small
problems end there, and so get the same heaps on any number of workers. If one of those steps does not finish its
target, the opening is over.

The policy proves nothing, and holds no plans. Both are the business of its `Keeper`, so a poor choice here can make
a search slow, but never wrong. A run and a question differ only in their keeper and their `Parameters`.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from elbowroom.query.step_log import StepLog
from elbowroom.scheduling.dispatcher import Dispatched, Dispatcher
from elbowroom.scheduling.highs_turn import highs_turn
from elbowroom.scheduling.keeper import Keeper
from elbowroom.scheduling.own_turns import own_turn
from elbowroom.scheduling.parameters import Parameters
from elbowroom.scheduling.recorder import Recorder
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.situation import Situation
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import Track, Turn, least_served
from elbowroom.scheduling.workers import Workers
from elbowroom.solvers.fi2pop.trial import Trial, TrialReport
from elbowroom.solvers.stop import Stop


def never_cancelled() -> bool:
    return False


def _ignore_news(merged: bool) -> None:
    pass


class Policy:
    """Conducts one search. `time_limit` and `log` are the whole search's, also where it is being resumed."""

    def __init__(
        self, keeper: Keeper, parameters: Parameters, workers: Workers, time_limit: float, log: StepLog
    ) -> None:
        self._keeper = keeper
        self._parameters = parameters
        self._workers = workers
        self._time_limit = time_limit
        self._recorder = Recorder(log)
        self._trials = Track(Role.TRIALS, target="")
        self._in_opening = self._has_opening()
        self._rounds = self._count_rounds()
        # Once the first plan is proven, the next round to end starts a countdown for finding the later plans.
        self._countdown = Stop(math.inf)

    @property
    def log(self) -> StepLog:
        return self._recorder.log

    @property
    def finished(self) -> bool:
        # The opening is seen through, so that its heaps do not depend on which step ended first.
        if self._in_opening and not all(track.steps_reported for track in self._tracks_in(Role.EXACT)):
            return False
        return self._keeper.finished

    def search(
        self,
        stop: Stop,
        on_news: Callable[[bool], None] = _ignore_news,
        cancelled: Callable[[], bool] = never_cancelled,
    ) -> None:
        """The main loop. While the search goes on, `on_news` is called often, and hears if a step has been merged."""
        dispatcher = Dispatcher(self._workers, stop)
        try:
            # Even with no time at all, the first steps give the bounds that need no search.
            self._start_steps(dispatcher, stop)
            # A signal to stop starts no more steps, but those under way see it too, and are waited for.
            while dispatcher.under_way and not (self.finished or cancelled() or stop.remaining <= 0):
                any_merged = self._merge_reports(dispatcher, self._parameters.poll_seconds)
                if not (self.finished or cancelled() or stop()):
                    self._start_steps(dispatcher, stop)
                    on_news(any_merged)
        finally:
            dispatcher.interrupt_all()
        self._collect_last_reports(dispatcher, stop)

    # Choosing steps

    def _start_steps(self, dispatcher: Dispatcher, stop: Stop) -> None:
        while dispatcher.has_free_worker and not (self.finished or self._countdown()):
            chosen = self._next_step(stop)
            if chosen is None:
                return
            track, step = chosen
            dispatcher.start(track, step, began=self._elapsed(stop))

    def _next_step(self, stop: Stop) -> tuple[Track, Step | Trial] | None:
        """`None` while there is nothing to do until a step under way has reported."""
        situation = self._situation(stop)
        offers = [self._turn_of(track, situation) for track in self._keeper.tracks]
        turns = [turn for turn in offers if turn is not None]

        if not turns or self._trial_is_due(stop):
            trial = self._keeper.next_trial()
            if trial is not None:
                return self._trials, trial
        if not turns:
            return None

        turn = least_served(turns, self._parameters.weights.head_start_seconds)
        turn.track.charged_seconds += turn.seconds
        turn.track.rounds_waited = turn.rounds_waited
        step = self._keeper.step_for(turn, self._in_opening)
        clock_seconds = min(step.clock_seconds, self._countdown.remaining)
        return turn.track, replace(step, clock_seconds=clock_seconds)

    def _turn_of(self, track: Track, situation: Situation) -> Turn | None:
        if self._in_opening:
            return self._opening_turn(track, situation)
        if self._must_wait(track, situation):
            return None
        if track.role is Role.HIGHS:
            return highs_turn(track, situation)
        return own_turn(track, situation)

    def _opening_turn(self, track: Track, situation: Situation) -> Turn | None:
        if track.role is not Role.EXACT or track.steps or situation.standings[track.target].awaits_floor:
            return None
        opening = self._parameters.opening
        seconds = min(opening.seconds, self._time_limit * opening.max_fraction_of_limit)
        return Turn(track, weight=1, seconds=seconds)

    def _must_wait(self, track: Track, situation: Situation) -> bool:
        standing = situation.standings[track.target]
        if standing.is_complete:
            return True
        # A step carries on from the one before. Only the heuristics can take several at once, each with its own seed.
        if track.under_way and track.role is not Role.HEURISTIC:
            return True
        # A proof under one floor says nothing under another. Only the heuristics go on, since their plans may still
        # be good under a higher floor. They too need a first plan, without which there is no floor at all.
        if standing.awaits_floor and not (track.role is Role.HEURISTIC and standing.has_plan):
            return True
        if self._yields_to_heuristics(track, situation):
            return True
        if track.role is Role.EXACT:
            return False
        # In a run's last moments, a better plan would raise the floor and leave no time to refill that heap.
        if standing.sets_floor and standing.has_plan and situation.is_closing:
            return True
        return self._specialist_is_at_work(track.target, situation)

    def _yields_to_heuristics(self, track: Track, situation: Situation) -> bool:
        """A step on a slow linear program cannot be cut short, and could leave the search without any plan.

        So the heuristics go first, and keep up to half of the time for as long as they improve.
        """
        if track.role is Role.HEURISTIC or not situation.traits.has_a_slow_program:
            return False
        heuristics = situation.tracks_on(track.target, Role.HEURISTIC)
        if any(not each.steps_reported for each in heuristics):
            return True
        is_improving = any(each.idle_steps == 0 for each in heuristics)
        return is_improving and situation.seconds_left > situation.time_limit / 2

    def _specialist_is_at_work(self, target: str, situation: Situation) -> bool:
        patience = self._parameters.weights.specialist_steps
        exact_tracks = situation.tracks_on(target, Role.EXACT)
        return any(track.is_specialist and track.steps_reported < patience for track in exact_tracks)

    def _trial_is_due(self, stop: Stop) -> bool:
        fi2pop = self._parameters.fi2pop
        earned = fi2pop.trials_fraction * (self._elapsed(stop) - fi2pop.trials_delay_seconds)
        return not self._trials.under_way and self._trials.charged_seconds < earned

    # Merging reports

    def _merge_reports(self, dispatcher: Dispatcher, seconds: float) -> bool:
        """Waits at most this long for reports, and says whether there were any."""
        any_merged = False
        for dispatched, report in dispatcher.reports(seconds):
            if isinstance(report, TrialReport):
                self._merge_trial(dispatched, report)
            else:
                self._merge_step(dispatched, report)
            self._interrupt_needless_highs(dispatcher)
            any_merged = True
        return any_merged

    def _merge_trial(self, dispatched: Dispatched, report: TrialReport) -> None:
        merged = self._keeper.merge_trial(report)
        self._recorder.reported(dispatched, report.seconds, merged.plans_gained, self._keeper.bounds)
        self._trials.charged_seconds += report.seconds

    def _merge_step(self, dispatched: Dispatched, report: StepReport) -> None:
        track = dispatched.track
        merged = self._keeper.merge_step(track, report)
        # A solver that gives up hands over within its step, which then counts for its successor.
        dispatched = replace(dispatched, solver=type(report.solver).__name__)
        self._recorder.reported(dispatched, report.seconds, merged.plans_gained, self._keeper.bounds)

        track.idle_steps = 0 if merged.improved_target else track.idle_steps + 1
        if not report.solver.ranks_in_order:
            track.is_specialist = False
        if track.role is Role.EXACT and not report.solver.finished:
            self._in_opening = False

        standing = self._keeper.standing(track.target)
        if standing.is_main:
            self._divide_among_workers(track)
        rounds = self._count_rounds()
        if rounds > self._rounds and standing.is_main and standing.first_is_proven:
            self._countdown = self._countdown.within(self._parameters.seconds_for_the_rest)
        self._rounds = rounds

    def _divide_among_workers(self, track: Track) -> None:
        """Hands half of a search to a new track, until every worker can have a part."""
        if track.solver is None or self._workers.count == 1:
            return
        parts = [part for part in self._tracks_in(track.role) if part.target == track.target]
        unfinished = [part for part in parts if not part.is_finished]
        if len(unfinished) >= self._workers.count:
            return
        half = track.solver.divide()
        if half is not None:
            self._keeper.tracks.append(replace(track, solver=half, under_way=0))

    def _interrupt_needless_highs(self, dispatcher: Dispatcher) -> None:
        for dispatched in dispatcher.under_way:
            if dispatched.track.role is Role.HIGHS and self._keeper.standing(dispatched.track.target).first_is_proven:
                dispatched.interrupt()

    def _collect_last_reports(self, dispatcher: Dispatcher, stop: Stop) -> None:
        """Steps that were told to stop get a moment to hand in what they found, unless nothing is missing."""
        grace = Stop(self._parameters.grace_seconds)
        while dispatcher.under_way and not (self.finished or grace()):
            self._merge_reports(dispatcher, grace.remaining)
        for dispatched in dispatcher.under_way:
            self._recorder.abandoned(dispatched, now=self._elapsed(stop))

    # How the search stands

    def _situation(self, stop: Stop) -> Situation:
        keeper = self._keeper
        targets = {track.target for track in keeper.tracks}
        return Situation(
            parameters=self._parameters,
            traits=keeper.traits,
            tracks=keeper.tracks,
            standings={target: keeper.standing(target) for target in targets},
            workers=self._workers.count,
            time_limit=self._time_limit,
            seconds_left=min(stop.remaining, self._countdown.remaining),
            rounds=self._rounds,
        )

    def _has_opening(self) -> bool:
        opening = self._parameters.opening
        traits = self._keeper.traits
        if traits.pairs > opening.max_pairs:
            return False
        return traits.pairs <= opening.max_pairs_where_highs_leads or not traits.highs_leads

    def _count_rounds(self) -> float:
        """A rival may drop out, so rounds do not wait for it."""
        regulars = [*self._tracks_in(Role.EXACT), *self._tracks_in(Role.HEURISTIC)]
        return min((track.steps_reported for track in regulars), default=math.inf)

    def _tracks_in(self, role: Role) -> list[Track]:
        return [track for track in self._keeper.tracks if track.role is role]

    def _elapsed(self, stop: Stop) -> float:
        return self._time_limit - stop.remaining
