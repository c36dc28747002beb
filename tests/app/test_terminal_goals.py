"""What `elbowroom run` prints for a problem with goals."""

from elbowroom_app.cli.terminal import summary
from tests.engine.test_orders import problem, searched


def test_the_summary_gives_the_first_plan_under_the_goals():
    lines = summary(searched(problem(goals="objective,least.Travel"), heap_size=1))
    start = lines.index("Goals: the highest value, then the least Travel")
    assert lines[start + 1 : start + 4] == [
        "First under the goals: objective 3 (proven)",
        "  It has 7 of Travel.",
        "  Agent of each job: 1 2 2",
    ]
