"""Running the lines of the help and the manual as a user's shell would, in a folder like a clone."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from tests.forked import run_forked

ROOT = Path(__file__).parent.parent


class Shell:
    def __init__(self, folder):
        self.folder = folder
        (folder / "corpora").symlink_to(ROOT / "corpora")
        self._done = set()

    def run(self, line):
        """What it prints on standard output. A plain call of lmtools is forked, which is quicker."""
        if line.startswith("lmtools ") and not re.search("[|<>$*\n]", line):
            done = run_forked(shlex.split(line, comments=True)[1:], self.folder)
        else:
            path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
            command = ["bash", "-eo", "pipefail", "-c", line]
            environment = os.environ | {"PATH": path}
            done = subprocess.run(
                command, cwd=self.folder, env=environment, capture_output=True, encoding="utf-8"
            )
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        return done.stdout

    def run_once(self, line):
        if line not in self._done:
            self.run(line)
            self._done.add(line)
