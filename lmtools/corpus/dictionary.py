"""MeCab with unidic-lite. Normalising looks words up in it, and morphology splits text with it."""

import os
import shlex
from collections.abc import Callable
from functools import cache
from typing import cast


def dictionary_options() -> list[str]:
    import unidic_lite

    return ["-d", unidic_lite.DICDIR, "-r", os.path.join(unidic_lite.DICDIR, "mecabrc")]


@cache
def parser(output: str) -> Callable[[str], str]:
    """A function from a line to what MeCab prints for it with the options `output`.

    Threads may share one, since a call holds Python's lock throughout. fugashi never frees a tagger.
    """
    import fugashi

    tagger = fugashi.GenericTagger(f'{shlex.join(dictionary_options())} -O "" -E "" {output}')
    return cast(Callable[[str], str], tagger.parse)


@cache
def grammar_tags() -> frozenset[str]:
    """Every part of speech, conjugation type and form of the dictionary, whole and up to its hyphen."""
    import unidic_lite

    tags = set()
    with open(os.path.join(unidic_lite.DICDIR, "left-id.def"), encoding="utf-8") as contexts:
        for context in contexts:
            tags.update(context.partition(" ")[2].split(",")[:6])
    return frozenset(tags | {tag.partition("-")[0] for tag in tags}) - {"*"}
