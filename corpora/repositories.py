"""Getting one commit of a public data repository."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from lmtools import LmtoolsError


@dataclass(frozen=True)
class Repository:
    """`files` are patterns for the data wanted, so that audio and code are not downloaded."""

    name: str
    commit: str
    files: tuple[str, ...]

    def get(self, folder: Path) -> Path:
        """Returns the checkout. One that an earlier run finished is used as it is."""
        target = folder / self.name.split("/")[1]
        finished = target / f".finished-{self.commit}"
        if not finished.exists():
            print(f"Getting {self.name}", file=sys.stderr)
            target.mkdir(parents=True, exist_ok=True)
            for command in (
                ["init", "--quiet"],
                ["config", "remote.origin.url", f"https://github.com/{self.name}"],
                ["fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", self.commit],
                ["sparse-checkout", "set", "--no-cone", *(f"/{name}" for name in self.files)],
                ["checkout", "--quiet", "--detach", self.commit],
            ):
                if subprocess.run(["git", "-C", target, *command], check=False).returncode:
                    raise LmtoolsError(f"git could not get {self.name}; check the network and run this again")
            finished.touch()
        return target
