"""Analysed shards, kept under a hash of their text, so that a rebuild or a resumed build skips MeCab."""

import hashlib
import os
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lmtools.corpus.document import Document, Passage
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.ja1 import normalise_ja1
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.errors import LmtoolsError
from lmtools.morphology.analyser import ANALYSER, FIRST_ANALYSER
from lmtools.morphology.mecab import words_of
from lmtools.morphology.shard import FORMAT_VERSION, load_words
from lmtools.morphology.words import Words
from lmtools.pipeline.checkpoints import Checkpoints
from lmtools.runtime.cache_folders import home_folder
from lmtools.runtime.files import atomic_output

MAX_BYTES = 8 << 30
_SUFFIX, _UNFINISHED = ".words", ".unfinished"
_KEY = "[0-9a-f]" * 40
_SECONDS_TO_RESUME = 7 * 24 * 3600


def usual_folder() -> Path | None:
    """Where the cache is unless the user names a place. None if there is no home folder."""
    if os.environ.get("LMTOOLS_CACHE"):
        return Path(os.environ["LMTOOLS_CACHE"])
    folder = home_folder("XDG_CACHE_HOME", ".cache") / "lmtools"
    return folder if folder.is_absolute() else None


def _has_the_words_of_ja1(passage: Passage) -> bool:
    if not isinstance(passage, Document):
        return False
    written = [part for part in passage.parts if isinstance(part, str)]
    normalised = list(map(normalise, written))
    if normalised != list(map(normalise_ja1, written)):
        return False
    # ja-1 also dropped each 〇 that MeCab took for a symbol.
    lines = [line for line in "".join(normalised).split("\n") if "〇" in line]
    return not any(word[:2] == ("〇", "補助記号") for line in lines for word in words_of(line))


@dataclass(frozen=True)
class Cache:
    """It only saves time, so an entry that cannot be read or written is passed over.

    Entries of `ja-1` lack the grammar that rewriting asks of a word, so they do not serve one that `needs_grammar`.
    """

    folder: Path
    needs_grammar: bool = False

    def entry(self, passages: Sequence[Passage], terms: UserDictionary = NO_TERMS) -> Path:
        """Where the words of a shard are, or will be. An entry of `ja-1` serves if its words still hold.

        Args:
            passages: What the reading options made of the files, so the key needs none of those.
            terms: The words that stay whole.
        """
        text = "".join(map(repr, passages)).encode("utf-16-le", "surrogatepass")
        if terms:
            text += terms.digest.encode()
        entry = self._entry_by(ANALYSER | {"version": str(FORMAT_VERSION)}, text)
        if self.needs_grammar or os.path.exists(entry):
            return entry
        earlier = self._entry_by(FIRST_ANALYSER, text)
        if os.path.exists(earlier) and all(map(_has_the_words_of_ja1, passages)):
            return earlier
        return entry

    def _entry_by(self, analyser: dict[str, str], text: bytes) -> Path:
        digest = hashlib.sha256(repr(analyser).encode())
        digest.update(text)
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
