"""The question which jobs and agents of a next version are those of the last under other names."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.renames import SIDES, Evidence, Match, Unmatched
from elbowroom_app.services.records import InstanceRecord
from elbowroom_app.services.service import Service

_REASONS = {
    Evidence.SAME_LETTERS: "They differ only in capitals, accents, spaces or punctuation.",
    Evidence.NEAR_SPELLING: "They are spelt alike.",
    Evidence.SAME_FIGURES: "They have the same figures.",
}


@dataclass(frozen=True)
class ProposedRename:
    match: Match
    field: str  # Names the old name by its number among those that are gone, and `value` the new one likewise.
    value: int
    reason: str
    is_ticked: bool


@dataclass(frozen=True)
class RenamesForm:
    proposed: list[ProposedRename]
    unmatched: Unmatched

    @classmethod
    def of(cls, service: Service, record: InstanceRecord) -> Self | None:
        """`None` where nothing can have been renamed."""
        succession = service.instances.succession(record)
        earlier = service.instances.predecessor(succession.run_key) if succession else None
        if succession is None or earlier is None:
            return None
        new_file = service.instances.with_changes(record).as_read
        unmatched = earlier.unmatched(new_file).less(succession.renames)
        matches = earlier.proposed_matches(new_file, succession.renames)
        form = cls([_proposed(match, unmatched) for match in matches], unmatched)
        return form if form.sides else None

    @property
    def sides(self) -> list[str]:
        """Those that have both a name that is gone and a new one."""
        return [side for side in SIDES if self.unmatched.gone[side] and self.unmatched.new[side]]

    def to_json(self) -> list[dict[str, str]]:
        matches = (each.match for each in self.proposed)
        return [{"of": each.side, "old": each.old, "new": each.new, "evidence": each.evidence} for each in matches]


def _proposed(match: Match, unmatched: Unmatched) -> ProposedRename:
    old_number = unmatched.gone[match.side].index(match.old) + 1
    new_number = unmatched.new[match.side].index(match.new) + 1
    is_all_but_sure = match.evidence == Evidence.SAME_LETTERS
    field = f"renamed.{match.side}.{old_number}"
    return ProposedRename(match, field, new_number, _REASONS[match.evidence], is_all_but_sure)
