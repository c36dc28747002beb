"""What kind of problem a search has before it, as far as that tells which solver will do well."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.scheduling.parameters import Highs
from elbowroom.solvers.linear.neighbourhoods import has_a_slow_program
from elbowroom.solvers.task import Task


@dataclass(frozen=True)
class Traits:
    main_task: Task
    highs_parameters: Highs

    @property
    def instance(self) -> Instance:
        return self.main_task.instance

    @cached_property
    def is_plain(self) -> bool:
        """The task falls into knapsacks. Otherwise it takes the general search."""
        return self.main_task.is_plain

    @property
    def pairs(self) -> int:
        return self.instance.allowed.size

    @cached_property
    def open_pairs(self) -> int:
        return int(self.main_task.criteria.allowed.sum())

    @cached_property
    def has_a_slow_program(self) -> bool:
        """Its first linear program alone may take all the time that there is."""
        return has_a_slow_program(self.main_task)

    @cached_property
    def highs_leads(self) -> bool:
        """Whether HiGHS may well prove the best plan before our own search does."""
        instance = self.instance
        if instance.is_mostly_ties:
            return True
        sizes = instance.scaled_sizes[instance.allowed]
        if len(sizes) > self.highs_parameters.leads_up_to_pairs:
            return False
        sizes_are_small = sizes.mean() <= self.highs_parameters.small_size_steps * np.gcd.reduce(sizes)
        suits_knapsacks = instance.is_plain and sizes_are_small and not instance.sizes_follow_jobs
        return not suits_knapsacks
