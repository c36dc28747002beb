"""The four steps for a sheet that is taken as it was recognised. They come to upload options, without a recipe."""

from elbowroom.formats.options import MAX_UNIT_LENGTH
from elbowroom.formats.report import CONFIRMED, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.setup import summary
from elbowroom.formats.setup.attempts import Attempt
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.goal_order import ask_about_goals_as_read, write_value_noun
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.periods import doubt_about_unused
from elbowroom.formats.setup.questions import Asked, ask, ask_about_totals, topic_of
from elbowroom.formats.setup.sentences import TITLES, Answers, Setup, Step
from elbowroom.formats.setup.switching import offer_the_switch
from elbowroom.formats.sheets import tidy

_MOST_ROUNDS = 12  # Each reads the file again.
_SENSES = {"max": "More", "min": "Less"}
_STAYING_OUT = {"": "must be placed", "allow": "may stay out", "fewest": "may stay out, but as few as possible do"}


def steps_as_read(material: Material, answers: Answers) -> Setup:
    options = material.options | _said_outright(answers)
    options = {name: text for name, text in options.items() if text}
    attempt, asked = _settle(material, options, answers)
    asked_about_totals = ask_about_totals(attempt, answers)
    if asked_about_totals.addition:
        asked_about_totals.add_to(options)
        attempt = material.attempt(options)
    steps = {topic: Step(topic, title, answers, {}) for topic, title in TITLES.items()}

    job, agent = (_noun_of(side, attempt) for side in (Role.JOB, Role.AGENT))
    for topic, side, noun in ((Topic.JOBS, Role.JOB, job), (Topic.AGENTS, Role.AGENT, agent)):
        summary.say_who(steps[topic], attempt, side, noun)
        _write_noun(steps[topic], side, noun)
    summary.say_room(steps[Topic.AGENTS], attempt, agent, any(each.option == "capacity" for each in asked))
    summary.say_values(steps[Topic.GOAL], attempt, job, agent)
    summary.say_the_rest(steps[Topic.RULES], attempt)

    for each in asked:
        steps[each.topic].sentences += each.sentences
    _ask_about_staying_out(steps[Topic.AGENTS], material, attempt, job)
    _ask_about_the_sense(steps[Topic.GOAL], attempt, asked)
    if attempt.instance is not None:
        write_value_noun(steps[Topic.GOAL], attempt.instance.nouns.value)
    steps[Topic.GOAL].sentences += asked_about_totals.sentences
    if goals := ask_about_goals_as_read(steps[Topic.GOAL], material, attempt.instance):
        options["goals"] = goals
    for doubt in attempt.report.doubts:
        if doubt.option == CONFIRMED or not any(each.option == doubt.option for each in asked):
            steps[topic_of(doubt)].doubts.append(doubt)
    for columns in material.periods[:1]:
        for topic in (Topic.JOBS, Topic.RULES):
            steps[topic].doubts.append(doubt_about_unused(columns, "For that, use the set-up steps."))
    for topic, step in steps.items():
        offer_the_switch(step, is_the_first=topic == Topic.JOBS)
    return Setup(list(steps.values()), options)


def _said_outright(answers: Answers) -> dict[str, str]:
    """The options whose gaps are there whatever recognition asks."""
    said = {}
    for side in (Role.JOB, Role.AGENT):
        noun = tidy(answers.get(f"{side}s.noun", ""))
        if 0 < len(noun) <= MAX_UNIT_LENGTH:
            said[f"{side}_noun"] = noun
    noun = tidy(answers.get("value.noun", ""))
    if 0 < len(noun) <= MAX_UNIT_LENGTH:
        said["value_noun"] = noun
    if answers.get("sense") in _SENSES:
        said["sense"] = answers["sense"]
    if answers.get("optional") in _STAYING_OUT:
        said["unassigned"] = answers["optional"]
    return said


def _settle(material: Material, options: dict[str, str], answers: Answers) -> tuple[Attempt, list[Asked]]:
    """Adds answers to `options` until no new question comes up. The user's go first, since they may end others.

    A question stays in sight once it is answered, because each walk starts from the same options and meets it again.
    """
    settled: dict[str, Asked] = {}
    attempt = material.attempt(options)
    for _ in range(_MOST_ROUNDS):
        found = [ask(question, attempt, options, answers) for question in attempt.questions]
        found += [ask(doubt, attempt, options, answers) for doubt in attempt.report.doubts if doubt.option != CONFIRMED]
        fresh = {each.name: each for each in reversed(found) if each.name not in settled}
        in_order = list(reversed(fresh.values()))
        batch = _next_of(in_order)
        if not batch:
            break
        for each in batch:
            settled[each.name] = each
            each.add_to(options)
        attempt = material.attempt(options)
    return attempt, list(settled.values())


def _next_of(asked: list[Asked]) -> list[Asked]:
    """All else depends on which sheet is read and which way it lies, and the direction depends on all else."""
    first = [each for each in asked if each.option in ("sheet", "rows")]
    answered = [each for each in asked if each.is_answered]
    before_the_direction = [each for each in asked if each.option != "sense"]
    return first or answered or before_the_direction or asked


def _noun_of(side: str, attempt: Attempt) -> str:
    if attempt.instance is not None:
        nouns = attempt.instance.nouns
        return nouns.job if side == Role.JOB else nouns.agent
    return attempt.report.applied.get(f"{side}_noun") or str(side)


def _write_noun(step: Step, side: str, noun: str) -> None:
    sentence = step.sentence("The word for one of them is")
    gap = f"{side}s.noun"
    fault = f"Keep it to {MAX_UNIT_LENGTH} characters." if len(tidy(sentence.typed(gap))) > MAX_UNIT_LENGTH else ""
    sentence.write(gap, f"Your word for one {side}", noun, placeholder=str(side), fault=fault)


def _ask_about_staying_out(step: Step, material: Material, attempt: Attempt, job: str) -> None:
    given = material.options.get("unassigned", "")
    ways = dict(_STAYING_OUT)
    is_up_to_the_file = not step.answers.get("optional", given)
    if is_up_to_the_file and attempt.instance is not None and attempt.instance.optional.any():
        ways[""] = "may stay out where the file says so"
    default = given if given in ways else ""
    step.sentence(f"Each {job}").choose("optional", f"Whether each {job} may stay out", choices_of(ways), default)


def _ask_about_the_sense(step: Step, attempt: Attempt, asked: list[Asked]) -> None:
    """A guess is never preselected: it would make the worst plan the best."""
    guessed = next((each for each in asked if each.option == "sense"), None)
    if guessed is None and attempt.instance is None and "sense" not in step.answers:
        return
    sentence = step.sentence()
    if guessed is not None:
        step.sentences[:] = [each for each in step.sentences if all(each is not own for own in guessed.sentences)]
        sentence.remark = "The file does not settle that."
    stated = attempt.instance.sense if attempt.instance is not None and guessed is None else None
    sentence.choose("sense", "Which is better", choices_of(_SENSES), stated)
    sentence.say("is better.")
