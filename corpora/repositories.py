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
        if finished.exists():
            return target

        print(f"Getting {self.name}", file=sys.stderr)
        target.mkdir(parents=True, exist_ok=True)
        patterns = [f"/{name}" for name in self.files]
        self._git(target, "init", "--quiet")
        self._git(target, "config", "remote.origin.url", f"https://github.com/{self.name}")
        self._git(target, "fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", self.commit)
        self._git(target, "sparse-checkout", "set", "--no-cone", *patterns)
        self._git(target, "checkout", "--quiet", "--detach", self.commit)
        finished.touch()
        return target

    def _git(self, checkout: Path, *arguments: str) -> None:
        done = subprocess.run(["git", "-C", checkout, *arguments], check=False)
        if done.returncode != 0:
            raise LmtoolsError(f"git could not get {self.name}; check the network and run this again")
