"""Analysed shards, kept under a hash of their text, so that a rebuild or a resumed build skips MeCab."""

import hashlib
import os
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lmtools.corpus.document import Passage
from lmtools.errors import LmtoolsError
from lmtools.morphology.analyser import ANALYSER
from lmtools.morphology.shard import load_words
from lmtools.morphology.words import Words
from lmtools.pipeline.checkpoints import Checkpoints
from lmtools.runtime.files import atomic_output

MAX_BYTES = 8 << 30
_SUFFIX, _UNFINISHED = ".words", ".unfinished"
_KEY = "[0-9a-f]" * 40
_SECONDS_TO_RESUME = 7 * 24 * 3600


def usual_folder() -> Path:
    """Where the cache is unless the user names a place."""
    all_caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("LMTOOLS_CACHE") or Path(all_caches, "lmtools"))


@dataclass(frozen=True)
class Cache:
    """It only saves time, so an entry that cannot be read or written is passed over."""

    folder: Path

    def entry(self, passages: Sequence[Passage]) -> Path:
        """Passages are what the reading options made of the files, so the key needs no other setting."""
        digest = hashlib.sha256(repr(ANALYSER).encode())
        for passage in passages:
            digest.update(repr(passage).encode("utf-16-le", "surrogatepass"))
        return self.folder / f"{digest.hexdigest()[:40]}{_SUFFIX}"

    def checkpoints(self, key: str) -> Checkpoints:
        return Checkpoints(self.folder / f"{key}{_UNFINISHED}")

    @staticmethod
    def take(entry: Path, target: Path) -> Words | None:
        """Copies the entry, which another command may evict at any time."""
        try:
            shutil.copyfile(entry, target)
            with suppress(OSError):
                os.utime(entry)
            return load_words(target)
        except (OSError, LmtoolsError):
            return None

    @staticmethod
    def keep(entry: Path, source: Path) -> None:
        with suppress(OSError), atomic_output(entry) as stream:
            stream.write(source.read_bytes())

    def evict(self) -> None:
        """Remove the entries that have gone unused for longest, until the rest fit, and old checkpoints."""
        with suppress(OSError):
            for folder in self.folder.glob(f"{_KEY}{_UNFINISHED}"):
                if time.time() - folder.stat().st_mtime > _SECONDS_TO_RESUME:
                    shutil.rmtree(folder)
            entries = [(path.stat(), path) for path in self.folder.glob(f"{_KEY}{_SUFFIX}")]
            total = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                total += status.st_size
                if total > MAX_BYTES:
                    path.unlink()
