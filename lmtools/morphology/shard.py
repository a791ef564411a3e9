"""One shard's passages to words, and those words on disk."""

import re
from collections.abc import Sequence

import numpy as np

from lmtools.corpus.document import Document, Passage
from lmtools.corpus.text_file import Block
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.morphology.entries import START_ENTRY, Entries
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.from_tokens import analyse_tokens
from lmtools.morphology.words import Words
from lmtools.runtime.archive import read_archive, require, write_archive
from lmtools.runtime.sources import Input, Output

KIND = "analysed text"
FORMAT_VERSION = 3
# A line of `Entries`: a word, perhaps with its POS and reading, and then perhaps its grammar.
_FIELD = r"[^\x00\t-\r\x1e\x1f ]"
_ENTRY = rf"{_FIELD}+(?:\x1f{_FIELD}*\x1f[^\t\n\r\x1e\x1f]*(?:\x1e[^\t\n\x1e\x1f]*)?)?"
_BAD_ENTRY = re.compile(rf"\n(?!{_ENTRY}\n|\Z)")


def analyse(passages: Sequence[Passage], terms: UserDictionary, normalisation: str) -> Words:
    """The words of a shard, which holds documents or blocks of tokens, never both."""
    blocks = [passage for passage in passages if isinstance(passage, Block)]
    if blocks:
        return analyse_tokens(blocks)
    return analyse_documents(
        [passage for passage in passages if isinstance(passage, Document)], terms, normalisation
    )


def save_words(words: Words, path: Output) -> None:
    """Write the words to an archive at `path`. Few gaps have a pause, so only those are stored."""
    marked = np.flatnonzero(words.pauses != 0)
    with write_archive(path, KIND, FORMAT_VERSION, {}, compress=False) as archive:
        archive.add_text("entries.txt", words.entries.text)
        archive.add_array("ids", words.ids)
        archive.add_array("flags", words.flags)
        archive.add_array("pause_positions", marked.astype(np.int32))
        archive.add_array("pauses", words.pauses[marked])


def load_words(path: Input, *, is_trusted: bool = True) -> Words:
    """The words that `save_words` wrote to `path`. Unless `is_trusted`, the form of each entry is checked."""
    with read_archive(path, KIND, FORMAT_VERSION) as archive:
        entries = Entries(archive.text("entries.txt"))
        require(entries.text.partition("\n")[0] == START_ENTRY.line, "entries")
        require(is_trusted or not _BAD_ENTRY.search(f"\n{entries.text}\n"), "entries")
        ids = archive.array("ids", np.int32, (None,))
        require(not len(ids) or 0 <= ids.min() <= ids.max() < len(entries), "ids")
        pauses = np.zeros(len(ids), np.float32)
        marked = archive.array("pause_positions", np.int32, (None,))
        probabilities = archive.array("pauses", np.float32, marked.shape)
        require(marked.min(initial=0) >= 0, "pauses")
        require(0 <= probabilities.min(initial=0) <= probabilities.max(initial=0) <= 1, "pauses")
        pauses[marked] = probabilities
        flags = archive.array("flags", np.uint8, ids.shape)
        return Words(entries, ids, flags, pauses)
