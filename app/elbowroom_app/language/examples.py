"""Questions in this instance's own terms, to show what the typed box understands."""

from elbowroom.model.decimals import Number
from elbowroom.query.heaps import IOI_OBJECTIVE
from elbowroom.query.merit import counts_places
from elbowroom.query.result import Result
from elbowroom_app.language.figures import figure
from elbowroom_app.language.words import Words


def example_questions(result: Result) -> list[str]:
    instance, words, anchor = result.instance, Words(result.instance), result.anchor
    extra = words.amount(instance.amount(5 * instance.size_step), "extra")
    general = [
        f"What if {instance.agents[0]} loses 5%?",
        f"Where should {extra} go?",
        "Which plan leaves room on every resource?",
    ]
    if not len(anchor):
        return general
    target = _target(result)
    job = int(instance.allowed.sum(axis=0).argmax())
    own = anchor.assignments[0, instance.places.of_job(job)]
    others = [agent for agent in range(len(instance.agents)) if agent not in own and instance.allowed[agent, job]]
    return [
        f"What does it take to get {words.beyond} {figure(target).replace('−', '-')}?",
        *(f"Why not {instance.jobs[job]} on {instance.agents[agent]}?" for agent in others[:1]),
        *general,
        "Show me really different plans",
    ]


def _target(result: Result) -> Number:
    """An objective worth asking for: halfway from the anchor's to the best that a little overload reaches."""
    gain = int(result.anchor.gain[0])
    stretched = result.heaps[IOI_OBJECTIVE]
    # Where places count first, that plan may fill more of them, and then nothing lies halfway.
    if len(stretched) and not counts_places(result.instance):
        halfway = (gain + int(stretched.gain[0])) // 2
        gain = max(gain, halfway)
    return result.instance.objective(gain)
