"""Making a draw in the pages. `draws.py` keeps the record of it."""

from contextlib import suppress

from elbowroom.analysis.drawing.draw import Draw
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom.query.orders.lists import order_text
from elbowroom.query.terms.limits import FITS
from elbowroom_app.errors import Conflict, NotFound, TooMany
from elbowroom_app.services.draws import DrawService, RecordedDraw
from elbowroom_app.services.lengths import check_length
from elbowroom_app.services.options import MAX_NAME_LENGTH, OptionService, Proposal, order_of, query_of
from elbowroom_app.services.questions import QuestionService
from elbowroom_app.storage.options import Option
from elbowroom_app.storage.runs import LoadedRun, Viewer
from elbowroom_app.workers.question_queue import Admission

MAX_SEED_LENGTH = 200


class DrawingService:
    def __init__(self, draws: DrawService, questions: QuestionService, options: OptionService) -> None:
        self._draws = draws
        self._questions = questions
        self._options = options

    def ties_of(self, run: LoadedRun, option: Option | None) -> Query:
        """The query among whose first plans it draws: an option's, or else that of the problem's goals."""
        if option is None:
            return Query((FITS,)).under_goals(run.instance)
        proposal = self._options.recorded(run, option)
        if proposal is None:
            return query_of(run, option).under_goals(run.instance)
        return self._draws.query_behind(run, proposal).without_draw()

    def start(self, run: LoadedRun, option: Option | None, seed: str, priority: str | None) -> int:
        """Records it, and returns its key. Looking at it is what has it searched."""
        if not run.record.is_ready:
            raise Conflict("The draw can be made once the run has ended.")
        seed = seed.strip()  # Nobody could see a space at either end, and yet it would change every ticket.
        if not seed:
            raise InputError("The draw needs a seed. Any text will do, such as a number that you have announced.")
        check_length("A seed", seed, MAX_SEED_LENGTH, by_guest=False)
        ties = self.ties_of(run, option)
        order = order_text(ties.order_keys, draws=True)
        return self._draws.note(run, ties.changed(run.instance, {"order": order, "seed": seed, "priority": priority}))

    def so_far(self, run: LoadedRun, key: int, admit: Admission) -> tuple[RecordedDraw, Draw | None]:
        """The record, and how the search stands if this viewer can repeat it. The owner's draw ends as an option."""
        before = self._draws.get(run, key)
        if before.query is None or not run.record.is_ready:
            return before, None
        if before.by_guest and run.viewer != Viewer.GUEST:  # To repeat a guest's trial would be a draw of the owner's.
            return before, self.ended(run, before)
        draw = self._questions.draw(run, before.query, admit)
        if not draw.done or draw.failed or draw.plan_id in (None, before.plan_id):
            return before, draw
        same = [each for each in self._draws.all(run) if (each.query, each.plan_id) == (before.query, draw.plan_id)]
        recorded = next((each for each in same if each.key == key), same[-1])
        if not recorded.by_guest and before.plan_id is None:
            self._save(run, recorded, order_of(before.query), admit)
        return recorded, draw

    def ended(self, run: LoadedRun, recorded: RecordedDraw) -> Draw | None:
        """The search that gave its plan, if this run has that stored. It starts none."""
        if recorded.query is None:
            return None
        draw = self._questions.inquired(run, Draw.of(run.instance, recorded.query))
        return draw if draw and draw.done and draw.plan_id == recorded.plan_id else None

    def proposal(self, run: LoadedRun, recorded: RecordedDraw) -> Proposal | None:
        """Its plan, if it has one that this run and this viewer know."""
        if recorded.plan_id is None or recorded.premises is None:
            return None
        try:
            return self._options.proposal(run, recorded.plan_id, recorded.premises)
        except NotFound:  # It was drawn in another run.
            return None

    def approve(self, run: LoadedRun, key: int) -> None:
        recorded = self._draws.get(run, key)
        proposal = self.proposal(run, recorded)
        if recorded.by_guest:
            raise Conflict("This is a guest's trial. Make the draw yourself, so that it counts.")
        if proposal is None:
            raise Conflict("This draw has given no plan in this run, so there is nothing to approve.")
        self._options.approve(run, proposal, _name_of(recorded))

    def _save(self, run: LoadedRun, recorded: RecordedDraw, order: Query, admit: Admission) -> None:
        proposal = self.proposal(run, recorded)
        if proposal is None or proposal.saved is not None:
            return
        name = self._options.free_name(run, _name_of(recorded))
        # Another request may have just saved it, or the run may have no room. It can be approved all the same.
        with suppress(Conflict, TooMany):
            self._options.save_plan(run, name, proposal.outcome, admit, order=order)


def _name_of(recorded: RecordedDraw) -> str:
    name = tidy(f"Draw {recorded.number}, with seed {recorded.seed}")
    if len(name) <= MAX_NAME_LENGTH and name.isprintable():
        return name
    return f"Draw {recorded.number}"
