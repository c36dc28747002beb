"""Words each job's result, and the reason for each better choice that it did not get. Jobs and agents count from 0.

Each sentence says just what `Reasons` has proven, and `tests/app/claims.py` holds it against every plan.
"""

from collections import defaultdict
from collections.abc import Sequence

from elbowroom.analysis.drawing.reasons import Cause, Reason, Reasons
from elbowroom.analysis.outcome import Outcome
from elbowroom.model.plan import teams_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.lottery import ticket
from elbowroom_app.language.eligibility import Eligibility
from elbowroom_app.language.figures import capitalised, listed, with_article
from elbowroom_app.language.hindrances import Hindrances, conditions_in_words
from elbowroom_app.language.losses import Losses
from elbowroom_app.language.results import AgentResult, JobResult, MissedChoice, Results
from elbowroom_app.language.wishes import NOT_CHOSEN, UNKNOWN, Wishes, choice_name, ordinal
from elbowroom_app.language.words import Words
from elbowroom_app.services.sources import Source


def results_of(source: Source, outcome: Outcome, reasons: Reasons) -> Results:
    """`reasons` are those of the outcome's plan, as far as they were found."""
    if reasons.assignments != outcome.batch.assignments[0].tolist():
        raise ValueError("These reasons are about another plan.")
    instance = source.instance
    teller = _Teller(source, outcome, reasons)
    jobs = [teller.job_result(job) for job in range(len(instance.jobs))]
    agents = [teller.agent_result(agent) for agent in range(len(instance.agents))]
    return Results(instance.nouns.job, instance.nouns.agent, jobs, agents, teller.seed, len(teller.turns), teller.goals)


class _Teller:
    def __init__(self, source: Source, outcome: Outcome, reasons: Reasons) -> None:
        query = Query.parse(reasons.query, source.instance, "answer")
        criteria = Criteria.of(query, source.instance)
        self._instance = criteria.instance
        self._closed = criteria.closed
        self._slack = outcome.plan.slack
        self._teams = [[agent - 1 for agent in team] for team in teams_of(outcome.plan)]
        self._reasons = reasons
        self._reasons_of: dict[int, dict[int, Reason]] = defaultdict(dict)
        for reason in reasons.reasons:
            self._reasons_of[reason.job][reason.agent] = reason

        self._words = Words(self._instance, query.terms)
        self._wishes = Wishes.of(source)
        self._losses = Losses(criteria, self._words, self._wishes, self._teams)
        self._conditions = conditions_in_words(self._words, query)
        self._hindrances = Hindrances(self._words, self._conditions)
        self._eligibility = Eligibility(self._words)

        self.goals = self._losses.goals(query.order_keys)
        self.seed = ""
        self.turns: dict[int, int] = {}
        if reasons.draw is not None and reasons.draw.plan_id == outcome.plan.id:
            self.seed = reasons.draw.seed
            self.turns = {job: turn for turn, job in enumerate(reasons.draw.turns, 1)}

    def agent_result(self, agent: int) -> AgentResult:
        jobs = [name for name, team in zip(self._instance.jobs, self._teams, strict=True) if agent in team]
        how_many = self._words.jobs(len(jobs)) if jobs else f"no {self._words.job_nouns}"
        state = "is closed, and has" if agent in self._closed else "has"
        return AgentResult(self._instance.agents[agent], jobs, f"{self._agent(agent)} {state} {how_many}.")

    def job_result(self, job: int) -> JobResult:
        name = self._instance.jobs[job]
        if not self._instance.live[job]:
            sentence = f"You are listed as withdrawn, so you have no {self._words.agent_noun}."
            return JobResult(name, [], sentence, is_withdrawn=True)
        team = self._most_wanted_first(job, self._teams[job])
        missed = self._missed(job)
        return JobResult(
            name=name,
            agents=[self._instance.agents[agent] for agent in team],
            sentence=self._result(job, team),
            choice=self._choices(job, team),
            missed=missed,
            how_sure=_how_sure(missed),
            turn=self.turns.get(job),
            ticket=ticket(self.seed, name) if job in self.turns else "",
        )

    def _agent(self, agent: int) -> str:
        return self._words.agent(agent + 1)

    def _most_wanted_first(self, job: int, agents: Sequence[int]) -> list[int]:
        """Those that it did not rank come last, as they are."""
        ranked = [agent for agent in agents if self._wishes.rank(job, agent) > 0]
        ranked.sort(key=lambda agent: self._wishes.rank(job, agent))
        return [*ranked, *(agent for agent in agents if self._wishes.rank(job, agent) <= 0)]

    # What it has

    def _result(self, job: int, team: list[int]) -> str:
        has_no_wishes = self._wishes.has_none(job)
        if not team:
            sentences = [f"You have no {self._words.agent_noun}."]
        elif has_no_wishes or self._wishes.rank(job, team[0]) == UNKNOWN:
            sentences = [f"You have {listed(map(self._agent, team), len(team))}."]
        elif len(team) > 1:
            named = [f"{self._agent(agent)} ({self._which_choice(job, agent)})" for agent in team]
            sentences = [f"You have {listed(named, len(named))}."]
        else:
            joiner = "" if self._wishes.rank(job, team[0]) else "which was "
            sentences = [f"You have {self._agent(team[0])}, {joiner}{self._which_choice(job, team[0])}."]

        places = self._instance.places.most[job]
        if 0 < len(team) < places:
            sentences.append(f"That fills {len(team):,} of your {places:,} places.")
        if has_no_wishes:
            sentences.append("We have no choices of yours on record.")
        elif not self._instance.allowed[:, job].any():
            sentences.append("None is open to you.")
        return " ".join(sentences)

    def _which_choice(self, job: int, agent: int) -> str:
        rank = self._wishes.rank(job, agent)
        return "not among your choices" if rank == NOT_CHOSEN else f"your {choice_name(rank)}"

    def _choices(self, job: int, team: list[int]) -> str:
        if self._wishes.has_none(job):
            return "no choices on record"
        ranks = [self._wishes.rank(job, agent) for agent in team]
        return "; ".join(choice_name(rank) or "not chosen" for rank in ranks if rank != UNKNOWN)

    # What it would rather have had

    def _missed(self, job: int) -> list[MissedChoice]:
        reasons = self._reasons_of[job]
        agents = list(dict.fromkeys([*reasons, *self._higher_wishes(job)]))
        missed = []
        said = {""}
        for agent in self._most_wanted_first(job, agents):
            reason = reasons.get(agent)
            is_proven = True
            if agent in self._closed:
                text = f"{self._agent(agent)} is closed."
            elif reason is not None:
                note = self._note(reason)
                sentences = [self._fullness(reason), self._why(reason), "" if note in said else note]
                said.add(note)
                text = " ".join(filter(None, sentences))
                is_proven = reason.cause != Cause.UNKNOWN
            elif self._instance.allowed[agent, job]:  # Two choices may count alike.
                text = f"{self._agent(agent)} counts as no better for you than what you have."
            else:
                text = self._eligibility.why_not(job, agent)
            choice = choice_name(self._wishes.rank(job, agent))
            missed.append(MissedChoice(self._instance.agents[agent], choice, text, is_proven))
        return missed

    def _higher_wishes(self, job: int) -> list[int]:
        """By its own numbering, which also has the pairs that are forbidden."""
        team = self._teams[job]
        ranks = self._wishes.ranks[:, job]
        is_wanted = ranks > 0
        is_wanted[team] = False
        if team and len(team) == self._instance.places.most[job] and ranks[team].all():
            is_wanted &= ranks < ranks[team].max()
        return list(is_wanted.nonzero()[0].tolist())

    def _fullness(self, reason: Reason) -> str:
        """With periods, an agent may be full at one time and free at another."""
        instance = self._instance
        if reason.cause in (Cause.NO_PLAN, Cause.UNKNOWN) or instance.periods is not None:
            return ""
        is_full = self._slack[reason.agent] <= 0 < instance.scaled_sizes[reason.agent, reason.job]
        return f"{self._agent(reason.agent)} is full." if is_full else ""

    def _note(self, reason: Reason) -> str:
        """A job reads it once, after the first reason that needs it."""
        if reason.cause != Cause.GOALS:
            return ""
        if self._losses.is_on_moves(reason) and self._reasons.is_first and not self._losses.before(reason):
            return self._within_conditions("that plan was changed with as few moves as possible.")
        return self._losses.scale(reason.position)

    def _why(self, reason: Reason) -> str:
        agent = self._agent(reason.agent)
        match reason.cause:
            case Cause.NO_PLAN:
                hindrances = self._hindrances.of(reason) or "the rules and limits"
                return self._within_conditions(f"no plan can give you {agent}, because of {hindrances}.", hindrances)
            case Cause.GOALS:
                return self._within_conditions(self._by_the_goals(reason))
            case Cause.DRAW:
                return self._within_conditions(self._by_the_draw(reason))
            case Cause.TIE if self._reasons.draw is None:
                return f"An equally good plan gives you {agent}. This one was chosen without a draw."
            case Cause.TIE:
                return f"An equally good plan gives you {agent}. It is not proven that the draw picks this one."
            case Cause.BETTER:
                return f"A plan that does better on the goals gives you {agent}, but this one was chosen."
        if self._reasons.breaks_query:
            return f"We cannot say why you did not get {agent}, since this plan itself breaks a limit or a condition."
        return f"The search for why you did not get {agent} did not finish."

    def _within_conditions(self, sentence: str, already_said: str = "") -> str:
        """What is proven of all plans is only proven of those that the query allows."""
        if self._conditions and self._conditions not in already_said:
            return f"Within {self._conditions}, {sentence}"
        return capitalised(sentence)

    def _by_the_goals(self, reason: Reason) -> str:
        before = self._losses.before(reason)
        earlier = f", and {before}," if before else ""
        own = ", counting your own" if self._losses.is_on_moves(reason) and reason.has_stayed else ""
        return f"any plan that gives you {self._agent(reason.agent)}{earlier} {self._losses.of(reason)}{own}."

    def _by_the_draw(self, reason: Reason) -> str:
        # With that agent, a job that has several may lose a better one.
        otherwise = ", or is no better for you overall" if self._instance.places.most[reason.job] > 1 else ""
        return (
            f"equally good plans give you {self._agent(reason.agent)}, but each takes something from "
            f"{with_article(self._words.job_noun)} ahead of you in the draw{otherwise}. "
            f"You were {ordinal(self.turns[reason.job])} of {len(self.turns):,}."
        )


def _how_sure(missed: list[MissedChoice]) -> str:
    unproven = sum(not each.is_proven for each in missed)
    if not missed:
        return ""
    if not unproven:
        return "This reason is proven." if len(missed) == 1 else "These reasons are proven."
    return "No reason is proven." if unproven == len(missed) else "The reasons that are given are proven."
