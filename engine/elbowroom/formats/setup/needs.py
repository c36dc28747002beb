"""How many agents each job gets, and whether it may stay out."""

from collections.abc import Sequence

from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.setup import likely
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.formula_gaps import headings_of, write_formula
from elbowroom.formats.setup.gaps import FORMULA, choices_of
from elbowroom.formats.setup.loads import guessed_size
from elbowroom.formats.setup.operands import Offer, choose_operand, nothing
from elbowroom.formats.setup.sentences import Choice


def ask_about_needs(draft: Draft) -> None:
    jobs = draft.jobs
    agents = draft.agents
    if draft.rounds:
        draft.recipe["needs"] = str(len(draft.rounds))
        return
    free = [each for each in jobs.columns if each.formula not in draft.spent | draft.naming]
    few = [Choice(str(count), str(count)) for count in (1, 2, 3)]
    sentence = draft.step.sentence(f"Each {jobs.noun} gets")
    label = f"How many {agents.nouns} each {jobs.noun} gets"
    least = choose_operand(draft, sentence, "needs", label, Offer([JOB], first=few), _usual_needs(draft, free))
    sentence.say(agents.noun if least.formula == "1" else agents.nouns)
    offer = Offer([JOB], first=nothing("and no more"))
    most = choose_operand(draft, sentence, "needs.most", f"{label} at most", offer, "")
    if most:
        sentence.say("at most")
        draft.recipe["needs"] = [least.formula or "1", most.formula]
    elif least.formula not in ("", "1"):
        draft.recipe["needs"] = least.formula


def _usual_needs(draft: Draft, free: Sequence[SideColumn]) -> SideColumn | str | None:
    """A small count that was taken for a size, and is none, may well be this."""
    guessed = guessed_size(draft)
    is_open = guessed in free and guessed and likely.are_counts(guessed.facts, most=len(draft.agents.names.cells))
    return _likely_needs(draft, free) or (None if is_open else "1")


def _likely_needs(draft: Draft, free: Sequence[SideColumn]) -> SideColumn | None:
    """A small count under the agents' own noun, such as "Volunteers"."""
    words = f"people staff {draft.agents.nouns}"
    counts = [each for each in free if likely.are_counts(each.facts, most=len(draft.agents.names.cells))]
    no_sizes = [each for each in free if not likely.says(each.heading, "size")]
    return likely.with_role(no_sizes, "needs") or likely.first(counts, lambda each: likely.says(each.heading, words))


def ask_about_staying_out(draft: Draft) -> None:
    jobs = draft.jobs
    sentence = draft.step.sentence(f"Each {jobs.noun}")
    ways = {"": "must be placed", "allow": "may stay out", "fewest": "may stay out, but as few as possible do"}
    choices = choices_of(ways)
    for column in [each for each in jobs.columns if len(each.facts.values) <= 2][:20]:
        choices.append(Choice(column.formula, f"may stay out if {column.heading} says yes", "Or"))
        unless = f"NOT(IFBLANK({column.formula}, FALSE))"
        choices.append(Choice(unless, f"may stay out unless {column.heading} says yes", "Or"))
    chosen = sentence.choose("optional", f"Whether each {jobs.noun} may stay out", [*choices, FORMULA], "")
    if chosen == FORMULA.value:
        example = 'job[Priority] = "Low"'
        chosen = write_formula(sentence, "optional.formula", "When one may stay out", example, headings_of([jobs]))
    if chosen == "fewest":
        draft.options["unassigned"] = "fewest"
    elif chosen:
        draft.recipe["optional"] = True if chosen == "allow" else chosen
        draft.spent.update(column.formula for column in jobs.columns if column.formula in chosen)
