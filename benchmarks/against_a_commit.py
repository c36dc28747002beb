"""This checkout beside an earlier commit, in turns: `python -m benchmarks.against_a_commit COMMIT [TURNS]`.

Both sides run `public_timings.py`, which uses only the public Python names.
"""

import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def engine_of(commit: str, folder: Path) -> Path:
    """A folder from which `elbowroom` imports as it was at that commit."""
    archive = subprocess.run(["git", "archive", commit, "engine"], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    if (folder / "engine" / "elbowroom").exists():
        return folder / "engine"
    (folder / "engine").rename(folder / "elbowroom")  # In the first release, the folder was the package.
    return folder


def timings(engine: Path) -> dict[str, float]:
    command = [sys.executable, str(ROOT / "benchmarks" / "public_timings.py")]
    environment = os.environ | {"PYTHONPATH": str(engine)}
    return json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def main(commit: str, turns: str = "3") -> None:
    with tempfile.TemporaryDirectory() as folder:
        sides = engine_of(commit, Path(folder)), ROOT / "engine"
        rounds = [[timings(side) for side in sides] for _ in range(int(turns))]
    for measure in rounds[0][0]:
        then, now = ([each[side][measure] for each in rounds] for side in (0, 1))
        spreads = f"{min(then):.3g} to {max(then):.3g} s then, {min(now):.3g} to {max(now):.3g} s now"
        print(f"{measure}: {statistics.median(now) / statistics.median(then):.2f} times as long ({spreads})")


if __name__ == "__main__":
    main(*sys.argv[1:])
