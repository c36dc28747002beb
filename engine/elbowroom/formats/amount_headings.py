"""What two headings say about whether a figure of the jobs adds up within a figure of the agents."""

from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import names_what_is_used_up, quantity_of, role_of, side_word, topic_of, words_of

_QUALITIES = {"age", "mark", "grade", "gpa", "average", "score", "level", "difficulty", "experience", "seniority"}


def adds_up(heading: str) -> bool:
    """Hours, a weight and "Boxes" plainly do."""
    words = words_of(heading)
    is_a_plural = any(word.endswith("s") and not word.endswith(("ss", "us", "years")) for word in words)
    is_used_up = role_of(heading) == "size" or any(map(names_what_is_used_up, words))
    return is_a_plural or is_used_up or bool(amount_unit(heading) or quantity_of(heading))


def is_a_threshold(bound: str) -> bool:
    """Each job has to meet a "Max age" or a "Min mark" by itself. They are no room, and no least load."""
    return not _QUALITIES.isdisjoint(topic_of(bound)) and not adds_up(bound)


def counts_jobs(bound: str, job_noun: str) -> bool:
    """As "Max students" does, where each job is a student."""
    return bool(job_noun) and topic_of(bound) == topic_of(job_noun)


def share_only_a_noun(heading: str, bound: str) -> bool:
    """ "Max students" bounds a class's "Students", and says nothing of a "Student year"."""
    shared = topic_of(heading) & topic_of(bound)
    are_nouns = bool(shared) and all(side_word(word, "job") or side_word(word, "agent") for word in shared)
    is_a_count = any(word.endswith("s") and word[:-1] in shared for word in words_of(heading))
    return are_nouns and not is_a_count and not adds_up(heading)
