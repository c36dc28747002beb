"""A recipe through the API, the pages and the command line, and on to the next version."""

import html
import json
import re

import pytest

from elbowroom.formats.bundles import File, bundled
from tests.recipe_tables import STAFF, TABLES, WORK, recipe
from tests.support import TINY, command, ended, start_run, upload

GRID = b"Job,Hours,North,South\nRoof,8,900,-1\nDoor,5,410,300\nCapacity,,16,14\n"


@pytest.fixture(scope="module")
def client(server_on):
    return server_on("sqlite").client


def send(client, files, path="/api/instances", **options):
    return client.post(path, files=[("file", file) for file in files], data=options, follow_redirects=True)


def id_of(response):
    assert response.status_code == 201, response.text
    return response.json()["instances"][0]["id"]


def download(client, instance_id, name):
    return client.get(f"/api/instances/{instance_id}/download/{name}.json")


def typed_recipe(page):
    return html.unescape(re.search(r'name="recipe" rows[^>]*>\n(.*?)</textarea>', page.text, re.DOTALL)[1])


def read_again(client, page, **fields):
    action = re.search(r'action="([^"]+)" id="recipe-form"', page.text)[1]
    return client.post(action, data=fields, follow_redirects=True)


def shown_id(page):
    assert page.status_code == 200, page.text
    return page.url.path.removeprefix("/instances/")


def short_run(client, instance_id):
    return ended(client, start_run(client, instance_id, method="bound", heap_size=5))["id"]


def test_it_comes_as_text_as_a_file_or_in_a_zip_and_downloads_as_it_came(client):
    file = File("how.json", recipe().encode())
    in_its_own_field = [*(("file", table) for table in TABLES), ("recipe", file)]
    responses = [
        send(client, TABLES, recipe=recipe()),
        send(client, [file, *TABLES]),
        send(client, [bundled([file, *(File(*table) for table in TABLES)])]),
        client.post("/api/instances", files=in_its_own_field),
    ]
    for response in responses:
        assert download(client, id_of(response), "instance").json()["values"] == [[60, 30, 20], [None, 40, 30]]
        assert download(client, id_of(response), "recipe").text.strip() == recipe()
    assert "without its tables" in send(client, [file]).json()["detail"]
    assert download(client, upload(client), "recipe").status_code == 404


def test_the_page_words_it_and_keeps_what_was_typed_through_a_refusal(client):
    page = send(client, [*TABLES, ("how.json", recipe().encode())], "/instances")
    assert "It forbids 1 of the 6 pairs." in page.text

    mistyped = recipe(value='job[Prise] & "</textarea>"')
    refused = read_again(client, page, recipe=mistyped)
    assert (refused.status_code, typed_recipe(refused)) == (422, mistyped)
    assert "Price" in refused.text

    mended = read_again(client, refused, recipe=recipe(value="job[Price]"))
    started = client.post(f"/instances/{shown_id(mended)}/runs", data={"sense": "min", "method": "bound"})
    problem = client.get(f"/api{started.headers['location']}/download/instance.json").json()
    assert (problem["sense"], problem["values"][0]) == ("min", [80, 50, 40])


def test_a_refused_upload_is_kept_with_its_recipe(client):
    broken = recipe()[:-2]
    refused = send(client, [*TABLES, ("how.json", broken.encode())], "/instances", roles="B=size")
    assert (refused.status_code, typed_recipe(refused)) == (422, broken)
    assert download(client, shown_id(read_again(client, refused, recipe=recipe())), "recipe").json()["sense"] == "max"
    assert shown_id(send(client, TABLES, "/instances", last_recipe=recipe()))


def test_it_replays_on_the_next_version_until_another_comes(client):
    first = id_of(send(client, TABLES, recipe=recipe(), value_unit="EUR", max_agents="2"))
    edited = client.post(f"/api/instances/{first}/edits", json={"value.2.1": 35}).json()["id"]
    path = f"/runs/{short_run(client, edited)}/next"
    longer = [("work (1).csv", WORK + b"Gate,30,1,1,1\n"), TABLES[1]]

    for instance_id in (id_of(send(client, longer, f"/api{path}")), shown_id(send(client, longer, path))):
        problem = download(client, instance_id, "instance").json()
        assert (problem["values"][0], problem["value_unit"]) == ([60, 35, 20, 10], "EUR")
        assert problem["rules"] == [{"max_agents": 2}]

    another = recipe(value="job[Price]", value_unit="GBP")
    replaced = id_of(send(client, [*longer, ("new.json", another.encode())], f"/api{path}"))
    assert download(client, replaced, "recipe").json() == json.loads(another)

    later_months = [TABLES[0], ("staff 2027.csv", STAFF.replace(b"May", b"July"))]
    assert '"May"' in send(client, later_months, f"/api{path}").json()["detail"]
    mended = read_again(client, send(client, later_months, path), recipe=recipe(periods=["June"]))
    assert client.get(f"/api/instances/{shown_id(mended)}/changes").json()["by_hand"][0]["applies"]

    without = id_of(send(client, [("tiny.txt", TINY)], f"/api{path}", recipe="none"))
    assert download(client, without, "recipe").status_code == 404


def test_it_takes_the_place_of_the_last_versions_mapping_and_options(client):
    run = short_run(client, upload(client, GRID, "grid.csv", forbidden="-1", sense="min"))
    following = id_of(send(client, TABLES, f"/api/runs/{run}/next", recipe=recipe()))
    assert download(client, following, "instance").json()["sense"] == "max"


def test_the_command_line(tmp_path):
    for name, content in [*TABLES, ("how.json", recipe().encode())]:
        (tmp_path / name).write_bytes(content)
    tables = [tmp_path / name for name, _ in TABLES]
    settings = ["--method", "bound", "--heap-size", "5", "--workers", "1", "--json"]
    printed = command("run", *tables, "--recipe", tmp_path / "how.json", *settings)
    assert printed.returncode == 0, printed.stderr
    assert json.loads(printed.stdout)["best_objective"] == 130


@pytest.mark.parametrize("fence", ["```json\n{}\n```\n", "\ufeff~~~\r\n{}\r\n~~~"])
def test_a_recipe_may_come_in_a_markdown_fence(client, fence):
    fenced = fence.format(recipe())
    plain = download(client, id_of(send(client, TABLES, recipe=recipe())), "instance").json()
    for response in (send(client, [*TABLES, ("recipe.json", fenced.encode())]), send(client, TABLES, recipe=fenced)):
        assert download(client, id_of(response), "instance").json() == plain
