"""A live dacapo for a test to talk to, in a folder of its own."""

import json
import os
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any

DACAPO = os.environ.get("DACAPO", str(Path(__file__).resolve().parents[2] / "target/debug/dacapo"))
PATIENCE = 60


def eventually(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, f"it never came about that {what}"
        time.sleep(0.05)


class Running:
    def __init__(self, test: unittest.TestCase, *options: str) -> None:
        self.folder = Path(test.enterContext(tempfile.TemporaryDirectory()))
        self.socket = self.folder / "socket"
        (self.folder / "empty.rb").touch()
        live = ["--watch", "--device", "none", "--lookahead", "1000", "--budget", "10000", "--trace", "trace"]
        process = subprocess.Popen(
            [DACAPO, "play", "empty.rb", "--socket", str(self.socket), *live, *options],
            cwd=self.folder,
            env={**os.environ, "XDG_STATE_HOME": str(self.folder)},
            stdout=subprocess.DEVNULL,
            stderr=test.enterContext((self.folder / "log").open("w")),
        )
        test.addCleanup(process.wait)
        test.addCleanup(process.kill)
        eventually("dacapo has started", (self.folder / "trace").exists)

    def log(self) -> str:
        return (self.folder / "log").read_text()

    def sounds(self) -> list[dict[str, Any]]:
        whole_lines = (self.folder / "trace").read_text().split("\n")[:-1]
        return [event for event in map(json.loads, whole_lines) if event["kind"] == "synth"]

    def notes(self) -> list[float]:
        return [sound["args"]["note"] for sound in self.sounds()]

    def recursions(self) -> set[str]:
        status = subprocess.check_output([DACAPO, "status", "--json", "--socket", str(self.socket)])
        return {recursion["name"] for recursion in json.loads(status)["recursions"]}
