"""The counts of finished shards, kept in the cache until their command succeeds, so that it can resume.

They are hard links to the temporary files, and cost no time. Across file systems, none is kept.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lmtools.counts.runs import Run
from lmtools.runtime.files import write_text
from lmtools.runtime.spill import Spilled
from lmtools.version import __version__

FORMAT_VERSION = 2


def fingerprint(facts: object, files: Iterable[Path]) -> str:
    """A hash of the facts, the files' content and the release."""
    digest = hashlib.sha256(repr((FORMAT_VERSION, __version__, facts)).encode(errors="backslashreplace"))
    for path in files:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:40]


def _checksum(run: Run) -> int:
    """The CRC-32 of a run's counts and of their layout, since kernels trust both."""
    checksum = zlib.crc32(json.dumps([run.arrays.layout, run.shape]).encode())
    with open(run.arrays.path, "rb") as stream:
        for block in iter(partial(stream.read, 1 << 18), b""):
            checksum = zlib.crc32(block, checksum)
    return checksum


@dataclass(frozen=True)
class Checkpoints:
    """One command's checkpoints. They only save time, so one that is missing or damaged is ignored."""

    folder: Path

    def keep(self, key: str, runs: list[Run]) -> None:
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            for number, run in enumerate(runs):
                (self.folder / f"{key}-{number}").unlink(missing_ok=True)
                os.link(run.arrays.path, self.folder / f"{key}-{number}")
            listed = [(run.arrays.layout, run.shape, _checksum(run)) for run in runs]
            write_text(self.folder / key, json.dumps({"format_version": FORMAT_VERSION, "runs": listed}))

    def take(self, key: str, target: Path) -> list[Run] | None:
        """The runs kept under `key`, linked to names that start with `target`. None if missing or damaged."""
        runs = []
        with suppress(OSError, ValueError, LookupError, TypeError):
            listed = json.loads((self.folder / key).read_bytes())["runs"]
            for number, (layout, shape, checksum) in enumerate(listed):
                path = Path(f"{target}-{number}")
                os.link(self.folder / f"{key}-{number}", path)
                arrays = tuple((offset, kind, tuple(sizes)) for offset, kind, sizes in layout)
                run = Run(Spilled(path, arrays), tuple(shape))
                if _checksum(run) != checksum:
                    return None
                runs.append(run)
            # An empty list has no checksum to vouch for it.
            return runs or None
        return None
