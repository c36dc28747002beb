"""What a user does in the stories."""

import re

from playwright.sync_api import expect

from elbowroom.formats.writing import write_xlsx
from elbowroom.model.description import Description
from elbowroom_app.services.examples import example_instance

DEVICES = {
    "desktop": {"viewport": {"width": 1280, "height": 900}},
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
}


def sheet(renamed=None, capacities=None, replaced=None):
    """The example as a workbook. `replaced` names a new order that takes the place of the last one."""
    problem = Description.of(example_instance())
    names = [(renamed or {}).get(name, name) for name in problem.jobs]
    (sizes,) = problem.sizes_by_period
    orders = list(zip(names, zip(*problem.values, strict=True), zip(*sizes, strict=True), strict=True))
    current = problem.fields["current"]
    if replaced:
        orders[-1] = (replaced, (900,) * 5, (6,) * 5)
        current[-1] = None
    hours_of_crews = dict(zip(problem.agents, problem.capacities_by_period[0], strict=True)) | (capacities or {})
    margins = [[name, *values, crew] for (name, values, _), crew in zip(orders, current, strict=True)]
    content = {
        "Margin (EUR)": [["Order", *problem.agents, "Current crew"], *margins],
        "Hours": [["Order", *problem.agents], *([name, *hours] for name, _, hours in orders)],
        "Crews": [["Crew", "Available hours"], *hours_of_crews.items()],
    }
    return {"name": "week.xlsx", "mimeType": "application/octet-stream", "buffer": write_xlsx(content)}


def open_tab(page, name):
    page.get_by_role("navigation", name="This run").get_by_role("link", name=name).click()


def choose_file(page, server, content, name="orders.csv"):
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
    with page.expect_navigation():
        page.get_by_role("button", name="Upload", exact=True).click()


def refreshed(page):
    """Waits until a set-up step shows what its last change has brought."""
    expect(page.locator("#setup:not([aria-busy])")).to_be_visible()


def answer(page, label, text):
    gap = page.get_by_label(label, exact=True)
    if gap.evaluate("gap => gap.tagName") == "SELECT":
        gap.select_option(label=text)
    else:
        gap.fill(text)
    refreshed(page)


def go_on(page, steps=1):
    for _ in range(steps):
        with page.expect_navigation():
            page.get_by_role("button", name=re.compile("^(Next|Finish)$")).click()


def open_the_grid(page):
    """From a set-up step, or from a problem that is ready to run."""
    with page.expect_navigation():
        page.get_by_text("Mark up the sheet").click()


def upload_and_run(page, file, before_the_run=lambda: None):
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_role("button", name="Upload", exact=True).click()
    before_the_run()
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("#run-status")).to_have_text("Done")


def ask(page, text):
    page.get_by_label("Your question").fill(text)
    with page.expect_navigation():
        page.get_by_role("button", name="Ask", exact=True).click()
    expect(page.locator("#answer .badge").first).to_contain_text("Proven")


def name_it(page, name):
    page.get_by_label("Name of this option").fill(name)
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".scenario-name")).to_have_text(f"{name}:")


def number(text):
    return int(re.search(r"[\d,]+", text)[0].replace(",", ""))


def move_a_job(page, device, closed=None):
    """The Bakery goes to Airport crew, or to Harbour crew if it is there already. Returns the effect that was shown."""
    piece = page.get_by_role("button", name="Bakery", exact=True)
    lane = page.locator(f".board [data-agent='{1 if piece.get_attribute('data-source') == '5' else 5}']")
    if device == "phone":
        piece.tap()
        effect = lane.locator(".drop-here").inner_text()
        lane.locator(".drop-here").tap()
    else:
        piece.hover()
        page.mouse.down()
        lane.locator("strong").first.hover()
        effect = lane.locator(".drop-here").inner_text()
        if closed:
            expect(page.locator(f".board [data-agent='{closed}'] .drop-here")).to_have_text("Closed")
        page.mouse.up()
    expect(page.locator("#toast")).to_contain_text("Bakery moved")
    expect(lane).to_contain_text("Bakery")
    return int(re.match(r"[+−]?[\d,]+", effect)[0].replace("−", "-").replace(",", ""))
