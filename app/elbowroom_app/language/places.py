"""Whether a problem's capacities are numbers of places, as on a course or a project."""

from elbowroom.model.definition import Nouns
from elbowroom.model.instance import Instance


def takes_one_place_each(instance: Instance) -> bool:
    """Every job has a size of 1, wherever it may go."""
    if instance.periods is not None:
        return False
    sizes = instance.scaled_sizes[instance.allowed & instance.live]
    return len(sizes) > 0 and bool((sizes == 10**instance.size_decimals).all())


def is_told_in_places(instance: Instance) -> bool:
    """The user's own unit comes first, and a problem of nameless jobs keeps its nameless units."""
    nouns = instance.nouns
    if instance.size_unit or nouns.job == Nouns().job or "place" in (nouns.job, nouns.agent):
        return False
    return takes_one_place_each(instance)


def size_is_a_head_count(instance: Instance) -> bool:
    """Each student takes one place. Nameless jobs of size 1 are taken to have a size like any other."""
    return instance.nouns.job != Nouns().job and takes_one_place_each(instance)
