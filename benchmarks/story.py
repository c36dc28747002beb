"""Each step from today's plan to a decision on the example, until its final figures show. And a drag, in Chromium."""

import shutil
import statistics
import tempfile

from playwright.sync_api import sync_playwright

from benchmarks.common import report, timed
from tests.support import Server, ended, eventually

# Milliseconds from the pointer's first move until every agent shows what the drop would do.
DRAG = """piece => new Promise(resolve => {
    const began = performance.now(), at = piece.getBoundingClientRect();
    const send = (type, dx) => piece.dispatchEvent(new PointerEvent(type, {bubbles: true, clientX: at.x + dx}));
    const done = () => requestAnimationFrame(() => (putBack(), resolve(performance.now() - began)));
    const watcher = new MutationObserver(() => (watcher.disconnect(), done()));
    watcher.observe(document.querySelector(".board"), {childList: true, subtree: true});
    send("pointerdown", 0);
    send("pointermove", 20);
})"""


def main() -> None:
    with tempfile.TemporaryDirectory() as data, Server(data) as server:
        client = server.client
        eventually(lambda: client.get("/healthz").json()["compiled"])
        run = client.post("/example").headers["location"]
        ended(client, run.removeprefix("/runs/"))
        best = client.get(f"/api{run}/answer?budget=0").json()["plans"][0]["id"]
        overtime = "force.22=1&close=2&price=200&order=net"
        for name, query in (("Overtime", overtime), ("Orders wait", "budget=0&close=2&optional=all&order=placed")):
            steps = {"The gain over the plan in use": ("", "get all of it")} if name == "Overtime" else {}
            steps |= {"The ways out": ("/ask?budget=0&close=2", "Assume this")} if name == "Overtime" else {}
            for step, (path, text) in (steps | {name: (f"/ask?{query}", "badge proven")}).items():
                seconds, _ = timed(lambda path=path, text=text: eventually(lambda: text in client.get(run + path).text))
                report(f"{step}, seconds", seconds, at_most=1)
            client.post(f"/api{run}/scenarios", json={"name": name, "query": query})
        compare = f"{run}/compare?scenario=1&scenario=2"
        report("Compare, seconds", timed(lambda: client.get(compare).raise_for_status())[0], at_most=1)
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"{server.url}{run}/plans/{best}")
            times = [piece.evaluate(DRAG) for piece in page.locator("button.piece").all()]
        print(f"A drag shows its effects after a median of {statistics.median(times):.0f} ms")
        report("The slowest of them, ms", max(times), at_most=100)


if __name__ == "__main__":
    main()
