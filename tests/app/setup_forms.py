"""The set-up steps as a browser without JavaScript goes through them."""

from tests.app.outcomes.markup import parse


def fields_of(page, form_id="setup"):
    """What the form sends if nothing is touched."""
    form = parse(page.text).first(f"#{form_id}")
    fields = {}
    for field in form.all("input"):
        if field.attributes.get("type") != "radio" or "checked" in field.attributes:
            fields[field.attributes["name"]] = field.attributes.get("value", "")
    for area in form.all("textarea"):
        fields[area.attributes["name"]] = "".join(area.content).removeprefix("\n").replace("\n", "\r\n")
    for select in form.all("select"):
        options = select.all("option")
        chosen = next((option for option in options if "selected" in option.attributes), options[0])
        fields[select.attributes["name"]] = chosen.attributes["value"]
    return fields


def gaps_of(page):
    return {name.removeprefix("is."): text for name, text in fields_of(page).items() if name.startswith("is.")}


def press(client, page, button, answers=None):
    """`button` is its value: `next`, a step's number, `grid` or `recipe`. Without one, the changes are checked."""
    typed = {f"is.{name}": text for name, text in (answers or {}).items()}
    action = parse(page.text).first("#setup").attributes["action"]
    return client.post(action, data=fields_of(page) | typed | {"go": button}, follow_redirects=True)


def step_of(page):
    assert page.status_code == 200, page.text
    return int(fields_of(page)["step"])


def finish(client, page, answers=None):
    """Gives each answer when its gap shows. Returns the instance's page, and what each step said at last."""
    answers = answers or {}
    said = []
    for number in range(step_of(page), 5):
        while due := {name: answers[name] for name, text in gaps_of(page).items() if answers.get(name, text) != text}:
            page = press(client, page, "", due)
            assert due.items() & gaps_of(page).items(), f"None of {due} was taken."
        assert step_of(page) == number, parse(page.text).texts(".notice")
        said.append(gaps_of(page))
        page = press(client, page, "next")
    assert page.url.path.startswith("/instances/"), parse(page.text).texts(".notice")
    return page, said
