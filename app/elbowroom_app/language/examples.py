"""Questions in this instance's own terms, to show what the typed box understands."""

from elbowroom.query.heaps import IOI_OBJECTIVE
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
    gain, stretched = int(anchor.gain[0]), result.heaps[IOI_OBJECTIVE].gain[:1].tolist()
    target = instance.objective(gain if instance.place_most else max(gain, (gain + sum(stretched or [gain])) // 2))
    job = int(instance.allowed.sum(axis=0).argmax())
    own = anchor.assignments[0, instance.places.of_job(job)]
    others = [agent for agent in range(len(instance.agents)) if agent not in own and instance.allowed[agent, job]]
    return [
        f"What does it take to get {words.beyond} {figure(target).replace('−', '-')}?",
        *(f"Why not {instance.jobs[job]} on {instance.agents[agent]}?" for agent in others[:1]),
        *general,
        "Show me really different plans",
    ]
