"""Which agents are wanted most. That is a fact of the wishes, and the same in every plan."""

import numpy as np

from elbowroom_app.language.figures import count, listed
from elbowroom_app.language.places import takes_one_place_each
from elbowroom_app.language.words import Words

_MOST_NAMED = 5
_MOST_UNWANTED_NAMED = 12


def popularity(words: Words, first_choice: int) -> str:
    """`first_choice` is the scaled value that a first choice has."""
    instance = words.instance
    wanted = (instance.scaled_values == first_choice) & instance.allowed & instance.live
    counts = wanted.sum(axis=1)
    ranked = np.argsort(-counts, kind="stable").tolist()
    has_places = takes_one_place_each(instance)

    def of_agent(agent: int) -> str:
        places = f" for {words.amount(instance.amount(instance.scaled_capacities[agent]))}" if has_places else ""
        return f"{words.agent(agent + 1)} ({count(int(counts[agent]), 'first choice')}{places})"

    # Those that tie with the last one named belong with it.
    least_named = max(counts[ranked[:_MOST_NAMED][-1]], 1)
    most = [agent for agent in ranked if counts[agent] >= least_named]
    if not most:
        return f"No {words.job_noun} has a first choice."
    sentences = [f"By first choices, the most wanted {'is' if len(most) == 1 else 'are'}"]
    sentences.append(f"{listed(map(of_agent, most), 2 * _MOST_NAMED)}.")
    fewest = int(counts.min())
    least = [words.agent(agent + 1) for agent in ranked if counts[agent] == fewest]
    if fewest < least_named:
        sentences.append(f"Least wanted, with {fewest or 'none'}: {listed(least, _MOST_UNWANTED_NAMED)}.")
    if any(not ban.is_blank_value for ban in instance.bans):
        sentences.append("A choice that is ruled out does not count.")
    return " ".join(sentences)
