"""Analysed shards, kept under a hash of their text, so that a rebuild or a resumed build skips MeCab."""

import hashlib
import os
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lmtools.corpus.document import Document, Passage, SplitDocument
from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.errors import LmtoolsError
from lmtools.morphology.analyser import ANALYSER
from lmtools.morphology.shard import FORMAT_VERSION, load_words
from lmtools.morphology.words import Words
from lmtools.pipeline.checkpoints import Checkpoints
from lmtools.runtime.cache_folders import home_folder
from lmtools.runtime.files import atomic_output
from lmtools.runtime.sources import PathLike

MAX_CACHE_BYTES = 8 << 30
_SUFFIX, _MODEL, _UNFINISHED = ".words", ".packed", ".unfinished"
_KEY = "[0-9a-f]" * 40
_SECONDS_TO_RESUME = 7 * 24 * 3600


def usual_folder() -> Path | None:
    """Where the cache is unless the user names a place. None if there is no home folder."""
    if os.environ.get("LMTOOLS_CACHE"):
        return Path(os.environ["LMTOOLS_CACHE"])
    folder = home_folder("XDG_CACHE_HOME", ".cache") / "lmtools"
    return folder if folder.is_absolute() else None


def _key_text(passage: Passage) -> str:
    """A passage as text for the cache key. It tells passages apart as `repr` does, in a tenth of the time."""
    if not isinstance(passage, Document):
        return repr(passage)
    parts = [f"{len(part)}:{part}" if isinstance(part, str) else repr(part) for part in passage.parts]
    parts += map(repr, passage.tags) if isinstance(passage, SplitDocument) else ()
    return "".join([type(passage).__name__, str(passage.continues), *parts])


@dataclass(frozen=True)
class Cache:
    """The cache folder. It only saves time, so an entry that cannot be read or written is ignored."""

    folder: Path

    def entry(
        self,
        passages: Sequence[Passage],
        terms: UserDictionary = NO_TERMS,
        normalisation: str = NORMALISATION,
    ) -> Path:
        """The path of a shard's cache entry. The key needs no reading options, which already shaped the passages."""
        analyser = ANALYSER | {"normalisation": normalisation}
        digest = hashlib.sha256(repr((analyser, FORMAT_VERSION, terms.digest)).encode())
        digest.update("".join(map(_key_text, passages)).encode("utf-16-le", "surrogatepass"))
        return self.folder / f"{digest.hexdigest()[:40]}{_SUFFIX}"

    def model_entry(self, model: PathLike) -> Path:
        name = hashlib.sha256(os.fsencode(os.path.realpath(model))).hexdigest()[:40]
        return self.folder / f"{name}{_MODEL}"

    def checkpoints(self, key: str) -> Checkpoints:
        return Checkpoints(self.folder / f"{key}{_UNFINISHED}")

    @staticmethod
    def take(entry: Path, target: Path) -> Words | None:
        """The entry's words, or None. It is first copied to `target`, since another command may evict it."""
        try:
            shutil.copyfile(entry, target)
            with suppress(OSError):
                os.utime(entry)
            return load_words(target, is_trusted=False)
        except (OSError, LmtoolsError):
            return None

    @staticmethod
    def keep(entry: Path, source: Path) -> None:
        with suppress(OSError), atomic_output(entry) as stream:
            stream.write(source.read_bytes())

    def evict(self) -> None:
        """Remove old checkpoints, and the least recently used entries until the rest fit in MAX_CACHE_BYTES."""
        with suppress(OSError):
            for folder in self.folder.glob(f"{_KEY}{_UNFINISHED}"):
                if time.time() - folder.stat().st_mtime > _SECONDS_TO_RESUME:
                    shutil.rmtree(folder)
            # An earlier release put its version before the suffix.
            paths = [*self.folder.glob(f"{_KEY}*{_SUFFIX}"), *self.folder.glob(f"{_KEY}{_MODEL}")]
            entries = [(path.stat(), path) for path in paths]
            total = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                total += status.st_size
                if total > MAX_CACHE_BYTES:
                    path.unlink()
