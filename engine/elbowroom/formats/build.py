"""The last step of every reader: round long decimals, point out what looks like a marker, and make the instance."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from itertools import pairwise
from statistics import median

from elbowroom.formats.options import Options
from elbowroom.formats.report import ImportReport
from elbowroom.formats.vocabulary import sense_of
from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, places, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance, Sense
from elbowroom.model.making import make_instance

_SHOWN_DIGITS = Context(prec=15)


@dataclass(frozen=True)
class Figures:
    agents: Sequence[str] | None
    jobs: Sequence[str] | None
    values: Sequence[Decimal | None]  # Agent by agent, and within each job by job. `None` forbids the pair.
    sizes: Sequence[Decimal | None]
    capacities: Sequence[Decimal]
    place: Callable[[int], str]  # Of a value


def decided_sense(options: Options, headings: Iterable[str], report: ImportReport) -> Sense:
    if options.sense:
        return options.sense
    for heading in headings:
        if sense := sense_of(heading):
            verb = "maximising" if sense == "max" else "minimising"
            report.warnings.append(f"The sense comes from the heading {quoted(heading)}: {verb}.")
            return sense
    report.warnings.append("The file does not say whether to maximise or minimise: maximising.")
    return "max"


def build_instance(
    figures: Figures,
    report: ImportReport,
    *,
    name: str,
    sense: Sense,
    optional: bool | Sequence[bool],
    value_unit: str = "",
    size_unit: str = "",
) -> Instance:
    agents = len(figures.capacities)
    jobs = len(figures.values) // agents
    values = Counter(value for value, size in zip(figures.values, figures.sizes, strict=True) if size is not None)
    sizes = Counter(size for value, size in zip(figures.values, figures.sizes, strict=True) if value is not None)
    value_counts, size_counts = ({n: count for n, count in each.items() if n is not None} for each in (values, sizes))
    for number in value_counts:
        if abs(number) > MAX_TOTAL:
            raise InputError(
                f"{figures.place(figures.values.index(number))}: the value {number} is too large to add up exactly. "
                f"If it marks a forbidden pair, say so with forbidden={number}."
            )
    for what, counts in (("value", value_counts), ("size", size_counts)):
        for number in _likely_markers(counts):
            if any(f"forbidden={plain(number)}." in warning for warning in report.warnings):
                continue
            where = f"{figures.place(figures.values.index(number))}: the" if what == "value" else "The"
            report.warnings.append(
                f"{where} {what} {plain(number)} stands out in {counts[number]:,} of the pairs, and was kept as a "
                f"real {what}. If it marks a forbidden pair, say so with forbidden={plain(number)}."
            )
    # Sizes round down, so that three jobs of 2/3 still fit into 2.
    round_value = rounding(value_counts, jobs, ROUND_HALF_EVEN, "Values were rounded", report)
    amounts = [*size_counts, *figures.capacities]
    round_amount = rounding(amounts, max(jobs, agents), ROUND_DOWN, "Sizes and capacities were rounded down", report)

    def by_agent(numbers: Sequence[Decimal | None]) -> list[Sequence[Decimal | None]]:
        return [numbers[agent * jobs : (agent + 1) * jobs] for agent in range(agents)]

    instance = make_instance(
        by_agent(round_value(figures.values)),
        by_agent(round_amount(figures.sizes)),
        round_amount(figures.capacities),
        sense=sense,
        name=name,
        agents=figures.agents,
        jobs=figures.jobs,
        optional=optional,
    )
    return replace(instance, value_unit=value_unit, size_unit=size_unit) if value_unit or size_unit else instance


def _likely_markers(counts: dict[Decimal, int]) -> list[Decimal]:
    """-1, 0 or a huge number, where it stands apart from the others."""
    numbers = sorted(counts)
    if len(numbers) < 2:
        return []
    found = []
    lowest, following = numbers[:2]
    if lowest < 0 <= following and (lowest == -1 or set(plain(-lowest)) == {"9"}):
        found.append(lowest)
    if lowest == 0 and len(numbers) > 2:
        usual_step = median(high - low for low, high in pairwise(numbers[1:]))
        usual_count = (sum(counts.values()) - counts[lowest]) / (len(numbers) - 1)
        if following > 2 * usual_step or counts[lowest] > 2 * usual_count:
            found.append(lowest)
    for extreme, others in ((numbers[-1], numbers[:-1]), (lowest, numbers[1:])):
        is_nines = set(plain(abs(extreme))) == {"9"}
        beside = max(abs(others[0]), abs(others[-1]))
        if abs(extreme) >= 99 * (1 if is_nines else 10) and abs(extreme) >= (3 if is_nines else 10) * beside:
            found.append(extreme)
    return list(dict.fromkeys(found))


def rounding(
    numbers: Iterable[Decimal], terms: int, rule: str, what: str, report: ImportReport
) -> Callable[[Sequence[Decimal | None]], Sequence[Decimal | None]]:
    """Keeps as many decimals as a sum of `terms` such numbers leaves room for."""
    distinct = set(numbers)
    long = [number for number in distinct if places(number) > MAX_DECIMALS]
    if not long or max(map(abs, distinct)) > MAX_TOTAL:
        return lambda given: given
    decimals = MAX_DECIMALS
    while decimals and max(map(abs, distinct)).scaleb(decimals) * terms > MAX_TOTAL:
        decimals -= 1
    # 0.30000000000000004 is a program's way to write 0.3, and loses nothing.
    meant = {number: _SHOWN_DIGITS.plus(number) for number in distinct if places(number) > decimals}
    rounded = {number: each.quantize(Decimal(1).scaleb(-decimals), rule) for number, each in meant.items()}
    if changed := [number for number in meant if rounded[number] != meant[number]]:
        example = max(changed)
        report.warnings.append(f"{what} to {decimals} decimal places: {example} became {plain(rounded[example])}.")
    return lambda given: [None if number is None else rounded.get(number, number) for number in given]
