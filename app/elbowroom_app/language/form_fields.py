"""What was sent to a route under `ask/form/`. Jobs, agents, limits and periods count from 1."""

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.terms.syntax import Counted, how_many, whole_number
from elbowroom_app.language.changes import Pairs

EVERY = "all"


class FormFields(dict[str, str]):
    """A field is taken out as it is read, so that the rest can go into the query as they are."""

    def __init__(self, pairs: Pairs, instance: Instance) -> None:
        super().__init__(pairs)
        self._instance = instance

    def take(self, field: str, what: str) -> str:
        if field not in self:
            raise InputError(f"Fill in {what}.")
        return self.pop(field)

    def some(self, counted: Counted) -> tuple[int, ...]:
        """The jobs or the agents that were chosen. Empty stands for all of them.

        A column's value is sent as the numbers of those that have it, so that no address holds the value.
        """
        text = self.take(counted, f"the {counted}")
        if text == EVERY:
            return ()
        return tuple(sorted({self._number(each, counted) for each in text.split(",")}))

    def period(self) -> int | None:
        """`None` stands for every period."""
        if "period" not in self:
            return None
        if self._instance.periods is None:
            raise InputError("This problem has no periods.")
        return self._number(self.pop("period"), Counted.PERIOD)

    def limit(self, field: str) -> int:
        """The limit that was chosen, in the period that was."""
        number = self.number(field, Counted.LIMIT)
        period = self.period()
        if period is None:
            return number
        if not self._instance.is_total(number - 1):
            name = quoted(self._instance.limit_names[number - 1])
            raise InputError(f"A period can be chosen only for a capacity, and {name} is another limit.")
        return int(self._instance.capacity_numbers[number - 1, period - 1]) + 1

    def number(self, field: str, counted: Counted) -> int:
        return self._number(self.take(field, f"the {field}"), counted)

    def _number(self, text: str, counted: Counted) -> int:
        return whole_number(text, f"The {counted}", 1, how_many(counted, self._instance))
