"""How many limits and rules a problem has room for. One line of a recipe can ask for millions, so it is asked first."""

from dataclasses import dataclass

from elbowroom.formats.recipes.definition import recipe_error
from elbowroom.model.rules import MAX_LIMITS, MAX_RULE_CELLS, MAX_RULE_MEMBERS


@dataclass
class Room:
    soft_limits: int = 0
    hard_members: int = 0
    pairs: int = 0

    def take(self, place: str, count: int, pairs: int, hard: bool) -> None:
        """For so many limits or single rules, which speak of so many pairs together."""
        if hard:
            self.hard_members += count
        else:
            self.soft_limits += count
        self.pairs += pairs
        if self.soft_limits > MAX_LIMITS:
            remedy = f"A problem may have {MAX_RULE_MEMBERS:,} hard ones."
            raise recipe_error(
                place, f"this makes {self.soft_limits:,} limits, past the most, {MAX_LIMITS:,}. {remedy}"
            )
        if self.hard_members > MAX_RULE_MEMBERS:
            made = f"{self.hard_members:,} hard limits and single rules"
            raise recipe_error(place, f"this makes {made}, past the most, {MAX_RULE_MEMBERS:,}.")
        if self.pairs > MAX_RULE_CELLS:
            raise recipe_error(place, f"the limits and rules cover more than {MAX_RULE_CELLS:,} pairs, past the limit.")
