"""Stars and the chosen plan, as the released routes speak of them. Both are options now.

A starred plan is a fixed plan, and the chosen one is the approved one. The shortlist is the options that have a plan on
record.
"""

from elbowroom.query.language import Query
from elbowroom_app.errors import Forbidden
from elbowroom_app.services.draws import DrawService
from elbowroom_app.services.options import OptionService, Proposal, checked_note
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.question_queue import Admission


class Shortlist:
    def __init__(self, options: OptionService, draws: DrawService) -> None:
        self._options = options
        self._draws = draws

    def entries(self, run: LoadedRun) -> list[Proposal]:
        """The approved one first, then by age."""
        recorded = (self._options.recorded(run, option) for option in self._options.all(run))
        return [proposal for proposal in recorded if proposal]

    def entry_for(self, run: LoadedRun, plan_id: str, what_if: str) -> Proposal:
        """A program names an entry by its plan and assumptions alone. That does unless several share them."""
        proposal = self._options.proposal(run, plan_id, Query.parse(what_if, run.instance))
        if proposal.saved or proposal.outcome.promises:
            return proposal
        plan = proposal.outcome.plan
        alike = [each for each in self.entries(run) if each.outcome.plan == plan]
        return alike[0] if len(alike) == 1 else proposal

    def star(self, run: LoadedRun, proposal: Proposal, author: str, note: str, admit: Admission) -> int:
        """Returns the option's key. The note may be empty."""
        by_guest = admit()
        if note.strip():
            checked_note(author, note, by_guest)  # Before anything is stored
        option = proposal.saved
        if option is None or option.recorded_plan_id is None:
            option = self._options.save_plan(
                run, proposal.name, proposal.outcome, lambda: by_guest, may_share_name=True
            )
        if note.strip():
            self._options.add_note(run, option.key, author, note, lambda: by_guest)
        return option.key

    def unstar(self, run: LoadedRun, key: int, admit: Admission) -> None:
        by_guest = admit()
        option = self._options.find(run, key)
        if option is None or option.plan_id is None:
            return
        if by_guest and self._draws.of_plan(run, option.plan_id) is not None:
            raise Forbidden("A draw gave this plan, so only the owner can remove it.")
        self._options.remove(run, key, with_notes=False)
