"""Conditions on which job goes to which agent."""

from elbowroom.model.decimals import scale_up
from elbowroom.query.drafts import CriteriaDraft
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.syntax import Counted, Figure, NumberOf
from elbowroom.query.terms.term import BARE, OF_JOB, Choice, Term
from elbowroom.query.wording import Wording

# In `force` and `forbid`, the agent of a job that stays unassigned.
NO_AGENT = "none"


class PairChoice(Choice):
    """It is about one job, in its key, and one agent, in its text."""

    syntax = NumberOf(Counted.AGENT, or_word=NO_AGENT)
    key_forms = (OF_JOB,)
    repeats = True

    @property
    def job(self) -> int:
        """From 1."""
        return self.numbers[0]

    @property
    def cell(self) -> tuple[int, int]:
        """In a (jobs, agents + 1) table."""
        column = -1 if self.text == NO_AGENT else int(self.text) - 1
        return self.job - 1, column

    def is_replaced_by(self, new: Term) -> bool:
        """A later word on the same pair stands, and a job that is dropped goes nowhere."""
        if isinstance(new, PairChoice):
            return new.cell == self.cell
        return isinstance(new, Drop) and int(new.text) == self.job

    def _where(self, words: Wording) -> str:
        return "left out" if self.text == NO_AGENT else f"on {words.agent(self.text)}"


class Force(PairChoice):
    """The job has this agent. Two on one job mean either."""

    name = "force"

    def add_to(self, criteria: CriteriaDraft) -> None:
        criteria.forced[self.cell] = True

    def is_replaced_by(self, new: Term) -> bool:
        """A later question that sends the job elsewhere means instead, and not either."""
        if isinstance(new, Force):
            return new.job == self.job
        return super().is_replaced_by(new)

    def phrase(self, words: Wording) -> str:
        return f"{words.job(self.job)} {self._where(words)}"


class Forbid(PairChoice):
    name = "forbid"

    def add_to(self, criteria: CriteriaDraft) -> None:
        criteria.forbidden[self.cell] = True

    def phrase(self, words: Wording) -> str:
        return f"{words.job(self.job)} not {self._where(words)}"


class EachNoWorseThan(Choice):
    """No pair with a worse value is used: at all, or by the job in its key."""

    name = "each_no_worse_than"
    syntax = Figure(may_be_negative=True)
    key_forms = (BARE, OF_JOB)

    def add_to(self, criteria: CriteriaDraft) -> None:
        instance = criteria.instance
        least_gain = scale_up(instance.sign * self.decimal, instance.value_decimals)
        jobs = self.numbers[0] - 1 if self.numbers else slice(None)
        criteria.forbidden[jobs, :-1] |= instance.arrays.gain[jobs, :-1] < least_gain

    def phrase(self, words: Wording) -> str:
        choice = words.choice_at(self.text)
        if self.numbers and choice:
            return f"{words.job(self.numbers[0])} gets nothing worse than a {choice}"
        if choice:
            return f"no {words.job_noun} gets worse than their {choice}"
        worse = f"{words.short} {words.value(self.text)}"
        if self.numbers:
            return f"{words.job(self.numbers[0])} gets no {words.agent_noun} {worse}"
        return f"no {words.job_noun} with a {words.pair_noun} {worse}"
