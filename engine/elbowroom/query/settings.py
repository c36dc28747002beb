"""A run's settings: what was asked for, completed from a preset, and checked."""

import secrets
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from elbowroom.model.decimals import Number
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance

# Bounds on memory: plans held at once, times their jobs and agents.
MAX_HEAP_CELLS = 50_000_000
MAX_POPULATION_CELLS = 25_000_000
# Keeps a sum of squared overflows within 64 bits.
_MAX_SCALED_EUCLIDEAN_REACH = 90_000_000
_REACH = 5  # The paper's


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


_Whole = Annotated[int, BeforeValidator(_no_truth_value)]
_Real = Annotated[float, BeforeValidator(_no_truth_value), Field(allow_inf_nan=False)]
_Rate = Annotated[_Real, Field(ge=0, le=1)]
_Population = Annotated[_Whole, Field(ge=1, le=100_000)]


class Settings(BaseModel):
    """Every setting of a run. Build it with `resolve`, which takes the defaults from a preset."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    preset: Literal["quick", "thorough", "paper"] = Field(description="The defaults: quick, thorough or paper.")
    method: Literal["fi2pop", "bound", "both"] = Field(description="fi2pop, bound or both.")
    trials: _Whole = Field(ge=1, le=10_000, description="Independent FI2Pop trials.")
    generations: _Whole = Field(ge=1, le=10_000_000, description="Generations in a trial.")
    population: _Population = Field(description="Children that each population breeds in a generation.")
    mutation: _Rate = Field(description="The chance that a child's job is given to a random agent.")
    crossover: _Rate = Field(description="The chance that a child has two parents.")
    feasible_population: _Population = Field(description="population, for the feasible parents alone.")
    feasible_mutation: _Rate = Field(description="mutation, for the feasible parents alone.")
    feasible_crossover: _Rate = Field(description="crossover, for the feasible parents alone.")
    infeasible_population: _Population = Field(description="population, for the infeasible parents alone.")
    infeasible_mutation: _Rate = Field(description="mutation, for the infeasible parents alone.")
    infeasible_crossover: _Rate = Field(description="crossover, for the infeasible parents alone.")
    heap_size: _Whole = Field(ge=1, le=100_000, description="Plans kept in each heap.")
    within_percent: _Real | None = Field(ge=0, le=1000, description="How far short of the best foi-slack may go.")
    min_objective: _Real | None = Field(ge=-9e15, le=9e15, description="The worst objective in foi-slack.")
    max_distance: _Real = Field(ge=0, le=9e15, description="How far over capacity ioi-objective reaches.")
    distance: Literal["sum", "euclidean"] = Field(description="How overloads add up: sum or euclidean.")
    # A run that an earlier release stored lacks the next two, and gets what that release did.
    swapped_copies: Literal["each", "once"] = Field(
        "each", description="Plans that differ only by swapping identical agents: list each, or once."
    )
    operators: Literal["paper", "elitist"] = Field("paper", description="How FI2Pop breeds: paper or elitist.")
    seed: _Whole = Field(ge=0, lt=2**63, description="The same seed gives the same heaps.")
    time_limit: _Real = Field(gt=0, le=604_800, description="Seconds after which the run ends with what it has.")

    @classmethod
    def resolve(cls, asked: Mapping[str, Any], instance: Instance) -> "Settings":
        """Complete `asked` from its preset. A setting of `None` counts as left out."""
        for name in asked:
            if name not in cls.model_fields:
                raise InputError(f"{quoted(name)} is not a setting. The settings are {', '.join(cls.model_fields)}.")
        given = {name: value for name, value in asked.items() if value is not None}
        if "within_percent" in given and "min_objective" in given:
            raise InputError("Give within_percent or min_objective, not both: each sets the floor of foi-slack.")
        chosen = preset_defaults(str(given.get("preset", "quick")), instance, given.get("method"))
        chosen["seed"] = secrets.randbits(31)
        chosen |= given
        if "min_objective" in given:
            chosen["within_percent"] = None
        for shared in ("population", "mutation", "crossover"):
            for side in ("feasible", "infeasible"):
                chosen.setdefault(f"{side}_{shared}", chosen[shared])
        try:
            settings = cls.model_validate(chosen)
        except ValidationError as error:
            # A bad `mutation` spoils `feasible_mutation` too. Only what the user gave is worth naming.
            mistakes = [mistake for mistake in error.errors() if mistake["loc"][0] in given]
            raise InputError(*map(_sentence, mistakes)) from None
        settings._check_size(instance)
        return settings

    def _check_size(self, instance: Instance) -> None:
        cells = len(instance.places.job) + 4 * len(instance.limits)  # A slack takes the bytes of four places.
        children = max(self.feasible_population, self.infeasible_population)
        _check_count("heap_size", self.heap_size, MAX_HEAP_CELLS // cells)
        _check_count("population", children, MAX_POPULATION_CELLS // cells)
        farthest = _MAX_SCALED_EUCLIDEAN_REACH / 10**instance.violation_decimals
        if self.distance == "euclidean" and self.max_distance > farthest:
            raise InputError(f"max_distance must be at most {farthest:,g} with the euclidean distance on these sizes.")


def _check_count(name: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(f"{name} must be at most {most:,} for a problem of this size, not {count:,}.")


def preset_defaults(preset: str, instance: Instance, method: str | None = None) -> dict[str, Any]:
    """What a preset chooses for this instance, less the seed and the settings for one population alone."""
    quick = {
        "preset": "quick",
        "method": "both",
        "trials": 10,
        # Beside the exact search, longer trials would mostly keep a finished run waiting.
        "generations": 1000 if method == "fi2pop" else 50,
        "population": 250,
        # The paper's 0.09 suits 30 jobs and scrambles long plans, so we hold the mutations per child steady.
        "mutation": float(f"{min(0.09, 2 / len(instance.places.job)):.2g}"),
        "crossover": 0.5,
        "heap_size": 2000,
        "within_percent": 2.5,
        "min_objective": None,
        "max_distance": _REACH,
        "distance": "sum",
        "swapped_copies": "each",
        "operators": "elitist",
        "time_limit": 60,
    }
    if preset == "thorough":
        return quick | {"preset": preset, "trials": 40, "generations": 5000, "time_limit": 600}
    if preset == "paper":
        return quick | {
            "preset": preset,
            "method": "fi2pop",
            "operators": "paper",
            "trials": 20,
            "generations": 5000,
            "mutation": 0.09,
            "time_limit": 3600,
        }
    return quick


def proposed_settings(instance: Instance) -> dict[str, Any]:
    """What the start page fills in where the presets, which the API keeps, would give lists not worth reading."""
    proposed: dict[str, Any] = {}
    if instance.twins and instance.current is None:  # A plan in use tells even identical agents apart.
        proposed["swapped_copies"] = "once"
    reach = _suitable_reach(instance)
    if reach != _REACH:
        proposed["max_distance"] = reach
    return proposed


def _suitable_reach(instance: Instance) -> Number:
    """A round figure near a twentieth of an agent's capacity, and never too little for an agent to be over."""
    sizes = instance.sizes_by_period[:, instance.allowed].ravel()
    step = int(np.gcd.reduce(sizes)) if sizes.any() else 1
    mean_size = float(sizes.mean()) if len(sizes) else 0
    typical_capacity = float(np.median(instance.capacities_by_period))
    scaled_wanted = int(min(typical_capacity / 20, mean_size))
    wanted = instance.exact_amount(max(scaled_wanted, step))
    least = instance.exact_amount(step)
    papers_reach_will_do = least <= _REACH and wanted / 3 <= _REACH <= wanted * 5
    if papers_reach_will_do:
        return _REACH
    round_figures = [Decimal(digit).scaleb(wanted.adjusted()) for digit in (1, 2, 5, 10)]
    large_enough = [figure for figure in round_figures if figure >= least]
    reach = min(large_enough, key=lambda figure: abs(figure - wanted))
    return int(reach) if reach >= 1 else float(reach)


def _sentence(error: ErrorDetails) -> str:
    """One of pydantic's errors, in our words."""
    return f"{error['loc'][0]} must be {_what_was_wanted(error)}, not {quoted(error['input'])}."


def _what_was_wanted(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    phrases = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}
    for comparison, phrase in phrases.items():
        if comparison in context:
            return f"{phrase} {context[comparison]:,.0f}"
    if "expected" in context:
        return context["expected"].replace("'", "")
    return "a whole number" if error["type"].startswith("int") else "a number"
