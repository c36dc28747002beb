"""schemathesis sends what the OpenAPI description allows, and what it does not."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.app.in_process import InProcessServer
from tests.support import finished_run

EXAMPLES = int(os.environ.get("ELBOWROOM_TEST_EXAMPLES", 150)) // 30
ENDING_OUR_IDS = ("--exclude-operation-id-regex", "^(delete_|replace_link)")


def test_no_request_gets_a_500(database, tmp_path):
    with InProcessServer(tmp_path, database=database) as server:
        run = server.client.get(f"/api/runs/{finished_run(server.client)}").json()
        server.client.get(f"/api/runs/{run['id']}/answer").raise_for_status()
        # With random ids, every request would end at the 404.
        ids = {"path.run_id": run["id"], "path.instance_id": run["instance_id"]}
        settings = "[parameters]\n" + "".join(f"{json.dumps(name)} = {json.dumps(id)}\n" for name, id in ids.items())
        (tmp_path / "schemathesis.toml").write_text(settings)
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json", "--seed", "1"]
        command += ["--checks", "not_a_server_error", "--max-examples", str(EXAMPLES), "--phases", "fuzzing"]
        for selection in (ENDING_OUR_IDS, ("--include-operation-id-regex", ENDING_OUR_IDS[1])):
            assert server.client.get(f"/api/runs/{run['id']}").status_code == 200
            fuzzed = subprocess.run([*command, *selection], cwd=tmp_path, capture_output=True, text=True)
            assert fuzzed.returncode == 0 and "passed" in fuzzed.stdout, fuzzed.stdout[-5000:] + fuzzed.stderr
