"""Fits a stretch of a question to the frames of `clauses.txt`. A frame takes its phrases in any order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from elbowroom_app.language.typed.grammar.notation import features_of, sections, sequences
from elbowroom_app.language.typed.grammar.phrase import GUESS, Features, Phrase, span_mask, unified

_MAX_FITS = 9  # Of one frame to one stretch
_MAX_BORROWED = 2
_SECOND_SETS = frozenset(["with_jobs", "from_jobs", "parted_from"])
_REPLACEABLE = ("who", "agents", "at_agents", "source", "jobs", "what_jobs", "figure", "when")
_INHERITED = ("direction", "side", "strict", "of", "measures", "percent")


@dataclass(frozen=True, eq=False)
class Frame:
    meaning: str
    needs: tuple[str, ...]
    allows: dict[str, int]  # Where a word could be several of these, the one with the lowest number takes it.
    features: Features
    position: int  # In the file


class Fit(NamedTuple):
    frame: Frame
    phrases: tuple[Phrase, ...]
    features: Features
    mask: int = 0  # Of all its phrases
    borrowed: int = 0  # How many of them are from another clause

    def adding(self, phrase: Phrase, is_borrowed: bool = False) -> "Fit | None":
        if phrase.mask & self.mask:
            return None
        features = unified(self.features, phrase.features)
        if features is None:
            return None
        phrases = (*self.phrases, phrase)
        borrowed = self.borrowed + 1 if is_borrowed else self.borrowed
        return Fit(self.frame, phrases, features, self.mask | phrase.mask, borrowed)


def _frames() -> Iterator[Frame]:
    lists: dict[str, list[str]] = {}
    positions = count()

    def spelled_out(text: str) -> list[str]:
        return [category for name in text.split() for category in lists.get(name, [name])]

    for name, features, lines in sections("clauses.txt"):
        if name.isupper():
            lists[name] = spelled_out(" ".join(lines))
            continue
        shared = spelled_out(" ".join(line[1:] for line in lines if line.startswith("+")))
        for line in lines:
            if line.startswith("+"):
                continue
            pattern, _, own_features = line.partition("->")
            needed, _, allowed = pattern.partition("+")
            in_order = dict.fromkeys([*spelled_out(allowed), *reversed(shared)])
            allows = {category: rank for rank, category in enumerate(in_order)}
            for needs in sequences(needed):
                yield Frame(name, needs, allows, {**features, **features_of(own_features)}, next(positions))


FRAMES = list(_frames())
_IN_FRAMES = {"pronoun"}.union(*((*frame.needs, *frame.allows) for frame in FRAMES))


class Fitter:
    def __init__(self, phrases: Sequence[Phrase]) -> None:
        usable = [phrase for phrase in phrases if phrase.category in _IN_FRAMES]
        self._phrases = sorted(usable, key=lambda phrase: (phrase.start - phrase.stop, phrase.start))
        # An entry of the lexicon spans these gaps, as "out of" spans the one before "of Harbour".
        entries = [phrase for phrase in phrases if len(phrase.classes) == 1]
        self._contested = {gap for entry in entries for gap in range(entry.start + 1, entry.stop)}
        self._anywhere = self._longest(self._phrases)
        self._frames = [frame for frame in FRAMES if all(need in self._anywhere for need in frame.needs)]

    def fits(self, start: int, stop: int, may_borrow: bool) -> Iterator[Fit]:
        """To borrow is to take a phrase that the stretch lacks from elsewhere, as "and Airport by 3" takes its verb."""
        inside = self._inside(start, stop)
        at_hand = self._longest(inside)
        for frame in self._frames:
            lacking = {need for need in frame.needs if need not in at_hand}
            if len(lacking) > (min(_MAX_BORROWED, len(frame.needs) - 1) if may_borrow else 0):
                continue
            fits = self._with_its_needs(frame, at_hand, lacking, start, stop)
            needs_two_sets = not _SECOND_SETS.isdisjoint(frame.needs)
            if may_borrow and needs_two_sets and not (fits or lacking):
                lacking = {frame.needs[0]}  # In "but away from Cy", Cy is not the first set too.
                fits = self._with_its_needs(frame, at_hand, lacking, start, stop)
            if not fits:
                continue
            allowed = [phrase for phrase in inside if phrase.category in frame.allows]
            allowed.sort(key=lambda phrase: (phrase.start - phrase.stop, frame.allows[phrase.category]))
            if lacking:
                allowed = [*at_hand.get("pronoun", [])[:1], *allowed]
            for fit in fits:
                filled = _filled(fit, allowed)
                yield filled
                # A word that says something may belong to a remark, or be meant in another sense.
                for doubted in [phrase for phrase in filled.phrases[len(fit.phrases) :] if phrase.features]:
                    yield _filled(fit, [phrase for phrase in allowed if not _is_like(phrase, doubted)])

    def parallels(self, model: Fit, start: int, stop: int) -> list[Fit]:
        """The model, with this stretch's names and amount for its own: "cut Harbour by 5 and Airport by 3"."""
        at_hand = self._longest(self._inside(start, stop))
        replaceable = [phrase for phrase in model.phrases if phrase.category in _REPLACEABLE]
        replaced = [phrase for phrase in replaceable if phrase.category in at_hand]
        if all(phrase.category == "figure" for phrase in replaced):
            return []
        fits = [Fit(model.frame, (), model.frame.features)]
        for old in model.phrases:
            candidates = [_inheriting(new, old) for new in at_hand[old.category]] if old in replaced else []
            # A bare number may be a name as well as the amount. Then the model's name stays.
            if not candidates or old.category != "figure":
                candidates.append(old)
            fits = list(filter(None, (fit.adding(phrase) for fit in fits for phrase in candidates)))
        return fits[:_MAX_FITS]

    def _inside(self, start: int, stop: int) -> list[Phrase]:
        return [phrase for phrase in self._phrases if start <= phrase.start and phrase.stop <= stop]

    def _with_its_needs(
        self, frame: Frame, at_hand: dict[str, list[Phrase]], lacking: set[str], start: int, stop: int
    ) -> list[Fit]:
        fits = [Fit(frame, (), frame.features)]
        for need in frame.needs:
            is_borrowed = need in lacking
            candidates = self._nearest_outside(need, start, stop) if is_borrowed else at_hand[need]
            grown = (fit.adding(phrase, is_borrowed) for fit in fits for phrase in candidates)
            fits = list(filter(None, grown))[:_MAX_FITS]
        return fits

    def _nearest_outside(self, category: str, start: int, stop: int) -> list[Phrase]:
        outside = [phrase for phrase in self._anywhere[category] if not phrase.mask & span_mask(start, stop)]
        before = [phrase.mask for phrase in sorted(outside, key=lambda each: each.start) if phrase.start < start]
        # The question's first such phrase is often its subject.
        masks = [*before[:1], *before[-1:]] or [min((phrase.mask for phrase in outside), default=0)]
        return [phrase for mask in dict.fromkeys(masks) for phrase in outside if phrase.mask == mask]

    def _longest(self, phrases: Sequence[Phrase]) -> dict[str, list[Phrase]]:
        """By category, without any that a longer one makes needless. They come longest first."""
        kept: dict[str, list[Phrase]] = defaultdict(list)
        for phrase in phrases:
            if not any(self._replaces(longer, phrase) for longer in kept[phrase.category]):
                kept[phrase.category].append(phrase)
        return dict(kept)

    def _replaces(self, longer: Phrase, shorter: Phrase) -> bool:
        is_contested = longer.start < shorter.start and longer.start in self._contested
        guesses_more = longer.features.get(GUESS, 0) > shorter.features.get(GUESS, 0)
        return longer.holds(shorter) and not is_contested and not guesses_more


def _inheriting(new: Phrase, old: Phrase) -> Phrase:
    """After "2 more hours", a bare 10 is 10 more hours."""
    is_bare = new.features.keys().isdisjoint(_INHERITED)
    inherited = {name: old.features[name] for name in _INHERITED if is_bare and name in old.features}
    return replace(new, features={**new.features, **inherited}) if inherited else new


def _is_like(one: Phrase, other: Phrase) -> bool:
    return bool(one.mask & other.mask) and bool(one.features.keys() & other.features.keys() - {GUESS})


def _filled(fit: Fit, allowed: Sequence[Phrase]) -> Fit:
    for phrase in allowed:
        if not phrase.mask & fit.mask:
            fit = fit.adding(phrase) or fit
    return fit
