"""Recording a decision: saving options under names, signed notes, and the approval."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.analysis.kinds import kind_of
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import premises_in
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query, QueryText
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.term import Assumption
from elbowroom_app.errors import NotFound
from elbowroom_app.services.lengths import MAX_QUERY_LENGTH, check_length
from elbowroom_app.services.plans import PlanService
from elbowroom_app.services.questions import QuestionService, essence
from elbowroom_app.storage.database import now
from elbowroom_app.storage.options import NO_SUCH_OPTION, Option, OptionStore
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.question_queue import Admission

MAX_NAME_LENGTH = 80
MAX_NOTE_LENGTH = 2000
MAX_AUTHOR_LENGTH = 80

_BY_HAND = ", changed"
_NO_ORDER = Query()


@dataclass(frozen=True)
class Proposal:
    """An outcome, and what it has to do with the saved options."""

    outcome: Outcome
    saved: Option | None = None  # The option that it is
    based_on: Option | None = None  # Or else the one that it came from, whose premises it has with another plan

    @property
    def option(self) -> Option | None:
        return self.saved or self.based_on

    @property
    def name(self) -> str:
        """Only an option's own plan goes by that option's name."""
        if self.saved:
            return self.saved.name
        if self.based_on and self.based_on.name:
            stem = self.based_on.name.removesuffix(_BY_HAND)
            return stem[: MAX_NAME_LENGTH - len(_BY_HAND)] + _BY_HAND
        return ""

    @property
    def is_approved(self) -> bool:
        return self.saved is not None and self.saved.approved_plan_id == self.outcome.plan.id


class OptionService:
    def __init__(self, store: OptionStore, plans: PlanService, questions: QuestionService) -> None:
        self._store = store
        self._plans = plans
        self._questions = questions

    # Finding options, and their outcomes

    def all(self, run: LoadedRun) -> list[Option]:
        """The approved one first, then by age."""
        return sorted(self._store.all(run.record.key), key=lambda option: option.approved_at is None)

    def find(self, run: LoadedRun, key: int | str | None) -> Option | None:
        return next((option for option in self.all(run) if str(option.key) == str(key)), None)

    def get(self, run: LoadedRun, key: int | str) -> Option:
        option = self.find(run, key)
        if option is None:
            raise NotFound(NO_SUCH_OPTION)
        return option

    def scenario_of(self, run: LoadedRun, query: Query) -> Option | None:
        """The scenario that has this query, if any."""
        text = str(essence(query))
        return next((option for option in self.all(run) if option.is_scenario and option.query == text), None)

    def recorded(self, run: LoadedRun, option: Option) -> Proposal | None:
        """A fixed plan, or the plan that a scenario was approved with. Any other scenario takes a search."""
        if option.recorded_plan_id is None:
            return None
        outcome = self._plans.outcome(run, option.recorded_plan_id, query_of(run, option))
        return Proposal(outcome, saved=option)

    def approved(self, run: LoadedRun) -> Proposal | None:
        option = self._store.approved(run.record.key)
        return None if option is None else self.recorded(run, option)

    def proposal(self, run: LoadedRun, plan_id: str, query: Query, key: int | str | None = None) -> Proposal:
        """The plan under the query's premises. `key` names the option that it was opened from, if any.

        The plan alone never decides which option it is, since several may share it under other promises.
        """
        source = self.find(run, key) if key else None
        if source is not None:
            promised = premises_in(query_of(run, source))
            if _may_stand_for(premises_in(query), promised):
                query = promised
            else:
                source = None
        return self.proposals(run, [self._plans.outcome(run, plan_id, query)], source)[0]

    def proposals(self, run: LoadedRun, outcomes: Sequence[Outcome], source: Option | None = None) -> list[Proposal]:
        """Finds the option that each outcome is, if any. They all have the same premises: those of `source`."""
        plan_ids = {outcome.plan.id for outcome in outcomes}
        saved: dict[str | None, Option] = {}
        if source is not None:
            saved[self._plan_id_of(run, source)] = source
        for option in self.all(run):
            if option.recorded_plan_id in plan_ids and premises_in(query_of(run, option)) == outcomes[0].premises.query:
                saved.setdefault(option.recorded_plan_id, option)
        proposals = []
        for outcome in outcomes:
            own = saved.get(outcome.plan.id)
            proposals.append(Proposal(outcome, saved=own) if own else Proposal(outcome, based_on=source))
        return proposals

    def _plan_id_of(self, run: LoadedRun, option: Option) -> str | None:
        """For a scenario, as far as its answer is known without a search."""
        if option.recorded_plan_id:
            return option.recorded_plan_id
        query = query_of(run, option)
        explanation = self._questions.stored(run, kind_of(query), query.under_goals(run.instance))
        if explanation is None or explanation.main.first is None:
            return None
        return explanation.main.first.id

    # Saving

    def save_scenario(
        self, run: LoadedRun, name: str, query_text: QueryText, admit: Admission, owner_may_rename: bool = False
    ) -> Option:
        """What is saved already under another name is refused. The released route lets the owner rename it so.

        A query that draws becomes a fixed plan, since a draw is made once, and guests may not see its priority.
        """
        asked = Query.parse(query_text, run.instance, "answer")
        query = essence(asked)
        name = tidy(name)
        if not name or not query.terms:
            raise InputError("A scenario needs a name and a query.")
        if query.draws:
            return self.save_plan(run, name, self._drawn(run, asked, admit), admit, order=order_of(query))
        run.result.criteria(query, self._plans.near(run, query))  # What cannot be asked is refused now.
        return self._save(run, name, query, None, admit(), owner_may_rename=owner_may_rename)

    def _drawn(self, run: LoadedRun, query: Query, admit: Admission) -> Outcome:
        plans = self._questions.ask(run, kind_of(query), query, admit).result().main.batch
        if not len(plans):
            raise InputError("This draw has given no plan, so there is nothing to save.")
        return self._plans.outcome(run, plans.ids[0], query)

    def save_plan(
        self,
        run: LoadedRun,
        name: str,
        outcome: Outcome,
        admit: Admission,
        may_share_name: bool = False,
        order: Query = _NO_ORDER,
    ) -> Option:
        """Without a name, pages call it by what it is to the run. `order` has the terms of the order that chose it."""
        query = outcome.premises.query.adding(run.instance, *order.pairs())
        return self._save(run, tidy(name), query, outcome.plan.id, admit(), may_share_name=may_share_name)

    def _save(
        self,
        run: LoadedRun,
        name: str,
        query: Query,
        plan_id: str | None,
        by_guest: bool,
        *,
        owner_may_rename: bool = False,
        may_share_name: bool = False,
    ) -> Option:
        check_length("An option's name", name, MAX_NAME_LENGTH, by_guest)
        if plan_id is None or by_guest:
            check_length("An option's query", str(query), MAX_QUERY_LENGTH, by_guest)
        text = self._as_stored(run, query, plan_id)
        key = self._store.save(run.record.key, name, text, plan_id, owner_may_rename and not by_guest, may_share_name)
        return self.get(run, key)

    def _as_stored(self, run: LoadedRun, query: Query, plan_id: str | None) -> str:
        """An option from an earlier release may have the same terms in another order."""
        for option in self.all(run):
            if plan_id and option.plan_id == plan_id and query_of(run, option) == query:
                return option.query
        return str(query)

    def rename(self, run: LoadedRun, key: int, name: str) -> Option:
        name = tidy(name)
        if not name:
            raise InputError("An option needs a name.")
        check_length("An option's name", name, MAX_NAME_LENGTH, by_guest=False)
        self._store.rename(run.record.key, key, name)
        return self.get(run, key)

    def remove(self, run: LoadedRun, key: int, with_notes: bool = True) -> None:
        self._store.remove(run.record.key, key, with_notes)

    def remove_scenario(self, run: LoadedRun, key: int) -> None:
        """If it is approved, its plan stays on as a fixed one, so that the decision is not lost."""
        option = self.find(run, key)
        if option is None or not option.is_scenario:
            return
        if option.approved_plan_id:
            premises = premises_in(query_of(run, option))
            self._store.fix_plan(run.record.key, key, str(premises), option.approved_plan_id)
        else:
            self.remove(run, key)

    # Approving

    def approve(self, run: LoadedRun, proposal: Proposal, name: str = "") -> None:
        """What is not saved yet is saved first: under `name`, or else under one that says where it came from."""
        outcome = proposal.outcome
        option = proposal.saved
        if option is None:
            name = tidy(name) or proposal.name
            check_length("An option's name", name, MAX_NAME_LENGTH, by_guest=False)
            option = Option(0, self.free_name(run, name), str(outcome.premises.query), now(), outcome.plan.id)
        self._store.approve(run.record.key, option, outcome.plan.id)

    def withdraw_approval(self, run: LoadedRun) -> None:
        self._store.withdraw_approval(run.record.key)

    def free_name(self, run: LoadedRun, name: str) -> str:
        """The name, with a number after it if another option has it."""
        taken = {option.name.casefold() for option in self.all(run) if option.name}
        free = name
        number = 1
        while free.casefold() in taken:
            number += 1
            suffix = f" ({number})"
            free = name[: MAX_NAME_LENGTH - len(suffix)] + suffix
        return free

    # Notes

    def add_note(self, run: LoadedRun, key: int, author: str, text: str, admit: Admission) -> None:
        by_guest = admit()
        author, text = checked_note(author, text, by_guest)
        self._store.add_note(run.record.key, key, author, text, by_guest)

    def remove_note(self, run: LoadedRun, note_key: int) -> None:
        self._store.remove_note(run.record.key, note_key)


def query_of(run: LoadedRun, option: Option) -> Query:
    return Query.parse(option.query, run.instance, "answer")


def order_of(query: Query) -> Query:
    """The terms that rank its plans, without any draw."""
    return query.without_draw().only(OrderBy, Near)


def checked_note(author: str, text: str, by_guest: bool) -> tuple[str, str]:
    """The two as they are stored."""
    author = " ".join(author.split())
    text = text.replace("\r\n", "\n").strip()
    if not text:
        raise InputError("The note is empty.")
    if not author:
        raise InputError("Sign the note with your name.")
    check_length("A note", text, MAX_NOTE_LENGTH, by_guest)
    check_length("A name", author, MAX_AUTHOR_LENGTH, by_guest)
    return author, text


def _may_stand_for(given: Query, promised: Query) -> bool:
    """An address must have an option's assumptions to go by its name. It may leave the promises to the option."""
    return given.only(Assumption) == promised.only(Assumption) and set(given.terms) <= set(promised.terms)
