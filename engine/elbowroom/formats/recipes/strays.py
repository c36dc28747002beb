"""Labels that matched nothing are a warning. They are a doubt if they look like slips, or if nothing matched at all."""

from collections.abc import Mapping, Sequence
from itertools import islice

from elbowroom.formats.forms.labels import KnownNames, slip_key
from elbowroom.formats.report import ImportReport, Topic, UnmatchedLabels
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import counted

_MOST_LABELS_KEPT = 20
_MOST_SLIPS_NAMED = 3
_MOST_CHARACTERS_COMPARED = 3_000_000  # In one reading


class Strays:
    def __init__(self, report: ImportReport) -> None:
        self._report = report
        self._characters_left = _MOST_CHARACTERS_COMPARED
        self._doubted: set[frozenset[str]] = set()

    def slips(self, labels: Sequence[str], likely: Sequence[str], taken: Sequence[str] = ()) -> dict[str, str]:
        """What each may mean. A name that is `taken` has its match, so only a certain slip is taken for it."""
        if not any(letter.isalpha() for label in labels for letter in label):
            return {}
        self._characters_left -= sum(map(len, [*labels, *likely, *taken]))
        if self._characters_left < 0:
            return {}
        if not likely:  # Much quicker, where many labels are meant to match nothing
            by_key = {slip_key(name): name for name in taken}
            return {label: by_key[key] for label in labels if (key := slip_key(label)) in by_key}
        known = KnownNames([*likely, *taken])
        taken_names = set(taken)
        slips = {}
        for label in labels:
            meant = known.meant_by(label)
            if meant and (meant.is_certain or meant.name not in taken_names):
                slips[label] = meant.name
        return slips

    def warn(self, text: str, labels: Sequence[str], slips: Mapping[str, str]) -> None:
        if text in self._report.warnings:
            return
        self._report.warnings.append(text)
        first_slips = dict(islice(slips.items(), _MOST_LABELS_KEPT))
        self._report.unmatched.append(UnmatchedLabels(text, list(labels[:_MOST_LABELS_KEPT]), len(labels), first_slips))

    def doubt(self, topic: Topic, slips: Mapping[str, str], where: str) -> None:
        """Two spellings are doubted once, from whichever side they are seen."""
        new = [pair for pair in slips.items() if frozenset(pair) not in self._doubted]
        if not new:
            return
        self._doubted.update(map(frozenset, new))
        (label, meant), *others = new[:_MOST_SLIPS_NAMED]
        sentences = [f"{quoted(label)} in {where} matches nothing, and looks like a slip for {quoted(meant)}."]
        sentences += [f"{quoted(label)} may mean {quoted(meant)}." for label, meant in others]
        if len(new) > _MOST_SLIPS_NAMED:
            sentences.append(f"The same goes for {counted(len(new) - _MOST_SLIPS_NAMED, 'more label')}.")
        self._report.doubt(topic, " ".join(sentences))
