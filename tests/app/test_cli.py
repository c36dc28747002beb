import json

import pytest

from tests.support import TINY, command


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.txt").write_bytes(TINY)
    return tmp_path / "tiny.txt"


def test_the_summary_is_the_same_each_time(tiny):
    first, second = (command("run", tiny, "--seed", 1, "--generations", 20, "--sense", "max") for _ in range(2))
    assert (first.returncode, first.stderr) == (0, "")
    assert "Best objective: 27" in first.stdout
    assert first.stdout == second.stdout


def test_json_holds_the_plans(tiny):
    run = json.loads(command("run", tiny, "--json", "--sense", "min", "--heap-size", 2, "--generations", 20).stdout)
    assert (run["status"], run["best_objective"]) == ("done", 14)
    assert [plan["objective"] for plan in run["heaps"]["foi-objective"]["plans"]] == [14, 16]


@pytest.mark.parametrize(
    ("arguments", "named"), [(["--problem", 2], "from 1 to 1"), (["--crossover", 3], "crossover must be at most 1")]
)
def test_bad_input_exits_2(tiny, arguments, named):
    outcome = command("run", tiny, *arguments)
    assert (outcome.returncode, outcome.stdout) == (2, "")
    assert named in outcome.stderr and "Traceback" not in outcome.stderr


def test_a_missing_file_exits_2(tmp_path):
    outcome = command("run", tmp_path / "nothing.txt")
    assert outcome.returncode == 2 and "nothing.txt" in outcome.stderr
