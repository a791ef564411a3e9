"""Choosing a format for a file, and reading it in that."""

from collections.abc import Iterator

from lmtools.corpus.document import Passage
from lmtools.corpus.known_formats import FORMATS, PLAIN_FORMATS, Format
from lmtools.corpus.refusals import has_sentences_for_words, refuse_unless_plain, unless_implausible
from lmtools.corpus.source import Source
from lmtools.errors import UsageError


def _named_format(name: str) -> Format:
    for form in FORMATS:
        if form.name == name:
            return form
    names = ", ".join(sorted(form.name for form in FORMATS))
    raise UsageError(f"--format must be one of {names}, not {name}")


def _note_unused_options(source: Source, form: Format) -> None:
    for flag, value in (("--tier", source.options.tier), ("--field", source.options.field)):
        if value is not None and form in PLAIN_FORMATS:
            source.notes.append(f"{flag} has no effect on the format {form.name}, so all of it is read")


def read_source(source: Source) -> tuple[Format, Iterator[Passage]]:
    """The format that the user names, or else the first that recognises the file; and its passages.

    Raises:
        UsageError: No format has that name.
        LmtoolsError: No format was named, and what the file would give cannot be right.
    """
    if source.options.format:
        form = _named_format(source.options.format)
        passages = form.reader.read(source)
        if form.name == "tokens" and has_sentences_for_words(source.head[:20_000]):
            source.notes.append("has words as long as sentences; without --format tokens, they are split")
    else:
        form = next(form for form in FORMATS if form.reader.recognise(source))
        passages = form.reader.read(source)
        # An article may quote markup, and its own tags are known.
        if form in PLAIN_FORMATS and form.name != "wikiextractor":
            refuse_unless_plain(source, form.name)
        else:
            passages = unless_implausible(source, passages, form.name)
    _note_unused_options(source, form)
    return form, passages
