"""OR-Library files: whitespace-separated numbers, for one problem or a count of problems and then each."""

import re
from decimal import Decimal
from functools import partial
from itertools import islice

from elbowroom.formats.build import Figures, build_instance, decided_sense
from elbowroom.formats.comments import SIGNS
from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.model.decimals import PLAIN_NUMBER
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance, check_dimensions

MAX_PROBLEMS = 200
_COMMENT = re.compile(r"(?<!\S)(?:#(?!N/A)|//|%).*")


def read_orlib(text: str, name: str, options: Options, report: ImportReport) -> list[Instance]:
    """One problem is: agents, jobs, values agent by agent, sizes likewise, capacities."""
    report.notes.append("An OR-Library file: for each problem its values, then its sizes, then its capacities.")
    numbers = _Numbers(text, options.forbidden)
    starts = numbers.problem_starts()
    report.shape = "orlib"
    names = [name] if len(starts) == 1 else [f"{name}-{number + 1}" for number in range(len(starts))]
    settled = partial(
        build_instance,
        report=report,
        forbidden=options.forbidden,
        sense=decided_sense(options, (), report),
        optional=options.unassigned in ("allow", "fewest"),
        value_unit=options.value_unit,
        size_unit=options.size_unit,
    )
    return [settled(numbers.figures(start), name=each) for start, each in zip(starts, names, strict=True)]


def is_orlib(text: str) -> bool:
    """Whether its counts use up exactly its numbers."""
    try:
        _Numbers(text, "").problem_starts()
    except InputError:
        return False
    return True


class _Numbers:
    def __init__(self, text: str, forbidden: str) -> None:
        if any(sign in text for sign in SIGNS):
            text = _COMMENT.sub("", text)
        self._text = text
        self._forbidden = forbidden
        self._words = text.split(maxsplit=3)[:3]
        if not self._words:
            raise InputError("The file is empty.")
        self._refuse_words()
        # Judge the header before splitting the rest, so that an oversized problem costs no memory.
        self._counted_first = len(self._words) == 3 and len(text.lstrip().partition("\n")[0].split()) == 1
        if len(self._words) == 3 and len(text) > 1_000_000:
            self._shape(1 if self._counted_first else 0)
        self._words = text.split()
        self._refuse_words()

    def problem_starts(self) -> list[int]:
        """No file says which form it has, so take the one that uses up exactly its numbers."""
        errors = []
        for counted in (self._counted_first, not self._counted_first):
            try:
                return self._walk(counted)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def figures(self, start: int) -> Figures:
        agents, jobs = self._shape(start)
        pairs = agents * jobs
        first = start + 2  # Of its values, after its two counts
        words = self._words[first : first + 2 * pairs + agents]
        pair_words = words[:-agents]
        capacity_words = words[-agents:]

        # A marker that is a number forbids a pair however it is spelt, and is an ordinary number as a capacity.
        marker = Decimal(self._forbidden) if PLAIN_NUMBER.fullmatch(self._forbidden) else None
        if marker is None and self._forbidden in capacity_words:
            raise InputError(f"{self._place(first + 2 * pairs)}: a capacity cannot be {quoted(self._forbidden)}.")
        numbers = {word: Decimal(word) for word in set(words) if word != self._forbidden or marker is not None}
        cells = [None if number == marker else number for number in map(numbers.get, pair_words)]
        values = cells[:pairs]
        sizes = cells[pairs:]
        capacities = [numbers[word] for word in capacity_words]

        negative = (index for index, number in enumerate([*sizes, *capacities], pairs) if number and number < 0)
        problems = [self._negative(first, index, agents, jobs) for index in islice(negative, 20)]
        if problems:
            raise InputError(*problems)
        return Figures(None, None, values, sizes, capacities, lambda index: self._place(first + index))

    def _walk(self, counted: bool) -> list[int]:
        count = self._whole(0, "The number of problems") if counted else 1
        if count > MAX_PROBLEMS:
            raise InputError(f"{self._place(0)}: {count:,} problems are past the limit of {MAX_PROBLEMS} in a file.")
        starts = []
        position = 1 if counted else 0
        total = len(self._words)
        for number in range(1, count + 1):
            problem = f"problem {number} of {count}" if counted else "the problem"
            if position + 2 > total:
                raise InputError(f"The file ends at {self._place(total - 1).lower()}, before the size of {problem}.")
            agents, jobs = self._shape(position)
            needed = 2 * agents * jobs + agents
            present = total - position - 2
            if present < needed:
                part = ("values", "sizes", "capacities")[present // (agents * jobs)]
                raise InputError(
                    f"The file ends at {self._place(total - 1).lower()}, in the {part} of {problem}: "
                    f"{agents} agents and {jobs} jobs need {needed:,} numbers, and only {present:,} are there."
                )
            starts.append(position)
            position += 2 + needed
        if position < total:
            raise InputError(f"{self._place(position)}: {total - position:,} more numbers follow the last problem.")
        return starts

    def _shape(self, position: int) -> tuple[int, int]:
        shape = self._whole(position, "The number of agents"), self._whole(position + 1, "The number of jobs")
        check_dimensions(*shape)
        return shape

    def _whole(self, position: int, what: str) -> int:
        word = self._words[position]
        if not re.fullmatch(r"\+?0*[1-9][0-9]*(\.0*)?", word):
            raise InputError(
                f"{self._place(position)}: {what.lower()} must be 1 or more and whole, not {quoted(word)}."
            )
        return int(Decimal(word))

    def _refuse_words(self) -> None:
        if bad := {word for word in set(self._words) if not PLAIN_NUMBER.fullmatch(word) and word != self._forbidden}:
            found = islice(((index, word) for index, word in enumerate(self._words) if word in bad), 5)
            raise InputError(*(f"{self._place(index)}: {quoted(word)} is not a number." for index, word in found))

    def _negative(self, offset: int, index: int, agents: int, jobs: int) -> str:
        agent, job = divmod(index - agents * jobs, jobs)
        what = f"size of job {job + 1} on agent {agent + 1}"
        if agent >= agents:
            what = f"capacity of agent {index - 2 * agents * jobs + 1}"
        return f"{self._place(offset + index)}: the {what} is negative: {self._words[offset + index]}."

    def _place(self, position: int) -> str:
        word = next(islice(re.finditer(r"\S+", self._text), position, None))
        return f"Line {self._text.count(chr(10), 0, word.start()) + 1}"
