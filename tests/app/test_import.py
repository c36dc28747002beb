"""A planner's sheet through the API and the command line, and the workbook that goes back."""

import io

import openpyxl

from tests.support import command, ended, start_run

CHOICES = b"Student,First choice,Second choice\nAna,Bees,Kelp\nBo,Bees,Kelp\nCy,Kelp,Bees\n"
TOPICS = b"Topic,Places\nBees,1\nKelp,2\n"


def send(client, *contents, **options):
    files = [("file", (f"{number}.csv", content)) for number, content in enumerate(contents)]
    return client.post("/api/instances", files=files, data=options)


def test_what_the_file_cannot_say_is_asked(client, tmp_path):
    refused = send(client, CHOICES)
    (question,) = refused.json()["questions"]
    assert (refused.status_code, question["option"], question["suggestion"]) == (422, "capacity", "2")
    assert question["text"] in refused.json()["detail"]
    assert send(client, CHOICES, capacity="2").json()["instances"][0]["capacities"] == [2, 2]
    (tmp_path / "choices.csv").write_bytes(CHOICES)
    printed = command("run", tmp_path / "choices.csv")
    assert printed.returncode == 2 and refused.json()["detail"] in printed.stderr


def test_several_files_a_kept_mapping_and_the_workbook_in_the_sheets_nouns(client):
    first = send(client, CHOICES, TOPICS, choice_costs="1,4").json()["instances"][0]["id"]
    assert "3 students, 2 topics of 1 to 2 places, lowest rank total." in client.get(f"/instances/{first}").text
    mapping = client.get(f"/api/instances/{first}/download/mapping.json").content
    longer = send(client, CHOICES + b"Di,Kelp,Bees\n", mapping, TOPICS.replace(b"2", b"3")).json()["instances"][0]["id"]
    run = ended(client, start_run(client, longer, method="bound"))["id"]
    plan = client.get(f"/api/runs/{run}/plans?budget=0").json()["plans"][0]
    assert plan["objective"] == 7
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/api/runs/{run}/download/plan.xlsx?plan={plan['id']}").content)
    )
    assert next(book["Jobs"].values)[:3] == ("Student", "Topic", "Rank total")
    header, *rows = book["Who does what"].values
    assert header == ("Bees", "Kelp") and [row[1] for row in rows][1:] == ["Cy", "Di"]
    assert "4 students" in list(book["Assumptions"].values)[1][1]
