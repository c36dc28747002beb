"""Both tutorials, followed step by step. Their figures are read from their text, and held against the pages."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from elbowroom.formats.writing import write_xlsx
from tests.browser.tutorial_reader import Reader

FIGURE = r"(\d[\d,]*\d|\d)"


def sheets_of(file):
    workbook = openpyxl.load_workbook(io.BytesIO(file["buffer"]))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def as_text(rows):
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def cells_of(table, row_heading):
    heading = table.page.get_by_role("rowheader", name=row_heading, exact=True)
    return table.get_by_role("row").filter(has=heading).get_by_role("cell")


def test_allocating_students(page, server):
    reader = Reader(page, "tutorial-students")
    page.goto(server.url)

    with reader.following("1. Get the file") as section:
        file = reader.download(page.get_by_label("Wishes, Excel"))
        _, *students = sheets_of(file)["Choices"]
        _, *topics = sheets_of(file)["Topics"]
        assert section.table("Student") == students[:3]
        ((minimum, places),) = {tuple(topic[1:]) for topic in topics}
        first_choices = [student[1] for student in students]
        section.says(f"at least {minimum} students, and has {places} places", f"{first_choices.count('Bees')} students")
        assert "Glaciers" not in first_choices

    with reader.following("2. Upload it"):
        reader.upload(file)
        reader.sees("main", reader.reads(r"(\d+ students)"), reader.reads(r"(\d+ topics)"))
        reader.start_the_run()

    with reader.following("3. Read the plan"):
        best_total = reader.reads(f"a total of {FIGURE}")
        assert api_run(page, server)["best_objective"] == int(best_total)
        reader.sees("main", best_total, "Proven", reader.reads(r"differ for (\d+ students)"))

    with reader.following("4. Ask questions") as section:
        for question, lesson in section.table("Question"):
            reader.ask(question.strip("`"))
            if lesson.startswith("No plan fits"):
                reader.sees("#answer", "No plan fits", reader.reads(r"there is (\d+ more place)"))
            else:
                reader.sees("#answer .answer", lesson.split()[-1])

    with reader.following('5. Choose what "best" means') as section:
        reader.press("Plan")
        reader.press("Compare goals and draw")
        goals = page.locator("#goals-compared")
        for choice, *counts in section.table("Students with their"):
            expect(cells_of(goals, choice)).to_have_text([re.compile(r"\d"), *counts])
        reader.press("Use these goals", within=goals.get_by_role("cell").last)

    with reader.following("6. Draw among the ties"):
        reader.type("Seed", reader.reads("type `(.*?)`"))
        reader.press("Make the draw")
        turns = page.get_by_role("table").filter(has=page.get_by_role("columnheader", name="Turn")).locator("tbody tr")
        expect(turns.first).to_contain_text(reader.reads(r"(\w+) has the first turn"))
        expect(turns.last).to_contain_text(reader.reads(r"(\w+) the last"))
        reader.press("Approve this plan")

    with reader.following("7. Publish") as section:
        reader.press("Publish the results")
        reader.sees("main", "What people will read")
        reader.press("Publish", within=page.locator("main"))
        results = reader.download(page.get_by_role("link", name="Download the student results", exact=True))
        headings, *rows = next(iter(sheets_of(results).values()))
        told = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
        missed = [name for name, row in told.items() if row["Choice"] != "First choice"]
        assert missed == [name for name, _, _ in section.table("Student")]
        for name, result, reason in section.table("Student"):
            assert told[name]["Result"] == result
            assert reason in told[name]["Reason"]
        page.goto(told["Finn"]["Private link"])
        reader.sees("main", told["Finn"]["Result"])
        assert [name for name in told if name in page.locator("body").inner_text()] == ["Finn"]


def test_planning_a_teams_weeks(page, server):
    reader = Reader(page, "tutorial-weeks")
    page.goto(server.url)

    with reader.following("1. Get the file") as section:
        file = reader.download(page.get_by_label("A team’s weeks, Excel"))
        sheets = sheets_of(file)
        assert section.table("Task") == as_text(sheets["Tasks"][1:3])
        assert section.table("Person") == as_text(sheets["People"][1:])

    with reader.following("2. Say what the columns mean"):
        reader.upload(file)
        reader.press("Next")
        expect(page.get_by_label("What limits them", exact=True)).to_have_value("periods")
        expect(page.get_by_label("What each task uses", exact=True)).to_have_value("job[#period]")
        reader.answer("The unit", "hours")
        reader.press("Next")
        reader.answer("Which is better", "More")
        reader.answer("Your word for a plan’s total", "margin")
        reader.press("Next")
        reader.sees("main", reader.reads(r"rules out (\d+ of the \d+)"))
        reader.press("Finish")
        reader.start_the_run()

    with reader.following("3. Read the plan") as section:
        reader.sees("main", reader.reads(f"a margin of {FIGURE}"), "Proven")
        grid = page.get_by_role("table").filter(has=page.get_by_role("columnheader", name="Week 1")).first
        for person, *weeks in section.table("Person"):
            shown = [re.search(r"\d+/\d+", cell)[0] for cell in cells_of(grid, person).all_inner_texts()]
            assert shown[: len(weeks)] == weeks

    with reader.following("4. Ask questions, and save the answers") as section:
        for question, margin, cost, name in section.table("Question"):
            reader.ask(question.strip("`"))
            reader.sees("#answer .answer", margin, cost)
            if "away" in question:
                moves = re.findall(r"([A-Z][a-z]+(?: pages)?) goes from (\w+) to (\w+)", section.text)
                assert len(moves) == 2
                for move in moves:
                    expect(page.get_by_role("row", name=" ".join(move))).to_be_visible()
            reader.type("Name of this option", name.strip("`"))
            reader.press("Save")
        reader.ask(reader.reads("Ask `(.*?)`"))
        reader.sees("#answer", "No plan fits", reader.reads(r"find (\d+ more hours)"))

    with reader.following("5. Combine the options, and approve"):
        reader.press("Options")
        for option in page.get_by_role("checkbox").all():
            option.check()
        reader.press("Combine")
        margin = reader.reads(f"a margin of {FIGURE}")
        reader.sees("main .answer", margin, reader.reads(f"they cost {FIGURE}"))
        reader.type("Name of this combination", "Both")
        reader.press("Save")
        reader.press("Options")
        reader.press("Approve", within=page.locator(".option", has=page.get_by_role("heading", name="Both")))
        reader.sees("main", "Approved", margin)

    with reader.following("6. Next week's file") as section:
        section.says("Newsletter, with the skill Web, a bill rate of 85, and 10 hours in Week 2")
        rolled = {name: [a_week_later(row) for row in rows] for name, rows in sheets.items()}
        rolled["Tasks"].append(["Newsletter", "Web", 85, 10])
        reader.press("Next version")
        reader.upload(file | {"buffer": write_xlsx(rolled)})
        reader.sees("main", reader.reads("“(The weeks are now .*?)”"))
        reader.press("Use those weeks")
        reader.sees("main", "Newsletter", "Week 5")
        reader.start_the_run()
        reader.sees("main", reader.reads(f"new file has a margin of {FIGURE}"))
        reader.press("Options")
        expect(page.locator(".option")).to_have_count(3)
        both = page.locator(".option", has=page.get_by_role("heading", name="Both"))
        expect(both.locator(".option-figure")).to_contain_text(reader.reads(f"now has a margin of {FIGURE}"))
        expect(both).to_contain_text(re.compile("Dee.* Week 3"))
        expect(both).to_contain_text("Forecast on Ann")


def api_run(page, server):
    """The run that the page is about, as the API gives it."""
    run_id = re.search("/runs/([0-9a-f]+)", page.url)[1]
    return server.client.get(f"/api/runs/{run_id}").json()


def a_week_later(row):
    """Without Week 1, and with Week 4 again as Week 5."""
    week_5 = "Week 5" if row[-1] == "Week 4" else row[-1]
    return [*row[:3], *row[4:], week_5]
