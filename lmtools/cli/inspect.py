"""`inspect`: report how input files are read, without building anything."""

from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import Json, argument, with_settings
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.gaps.survey import Agreement

_COUNTS = ("documents", "words", "pauses", "fillers")
_FILES_SHOWN = 3
_PASSED_FILES_SHOWN = 5


def _agreement(found: "Agreement") -> str:
    def row(name: str, marks: int, both: int) -> tuple[str, ...]:
        return name, f"{marks:,}", percent(both / marks if marks else None), percent(both / found.pauses)

    rows = [
        ("Inside documents", "count", "have a pause", f"hold this share of {found.pauses:,} pauses"),
        row("commas", found.commas, found.pauses_at_commas),
        row("sentence ends", found.sentence_ends, found.pauses_at_sentence_ends),
    ]
    return table(rows)


def _passed_over(reason: str, paths: list[str]) -> str:
    hidden = len(paths) - _PASSED_FILES_SHOWN
    more = [f"and {hidden:,} more, which --json lists"] if hidden > 0 else []
    return "\n  ".join([f"Passed over, {reason} ({len(paths):,}):", *paths[:_PASSED_FILES_SHOWN], *more])


@with_settings()
def inspect(
    files: Annotated[list[str], argument("FILE...", "Files or folders, in any format.")],
    settings: Settings,
    as_json: Json = False,
) -> None:
    """Show how files are read: format, counts, what is dropped, and the first lines."""
    result = lmtools.inspect(files, settings)
    rows = [
        (f.path, f.format, f.encoding, *(f"{getattr(f, name):,}" for name in _COUNTS)) for f in result.files
    ]
    if len(rows) > 1:
        rows.append(("total", "", "", *(f"{getattr(result, name):,}" for name in _COUNTS)))
    sections = [table([("file", "format", "encoding", *_COUNTS), *rows], left=3)]
    passed: dict[str, list[str]] = {}
    for file in result.passed_over:
        passed.setdefault(file.reason, []).append(file.path)
    dropped = [
        (why, f"{result.dropped.get(why, 0):,}", f"{result.dropped_letters.get(why, 0):,}")
        for why in result.dropped | result.dropped_letters
        if why not in passed
    ]
    if dropped:
        sections.append(table([("Dropped", "items", "Japanese letters"), *dropped]))
    sections += [_passed_over(why, paths) for why, paths in passed.items()]
    if result.agreement:
        sections.append(_agreement(result.agreement))
    sections += [
        "\n  ".join([f"{file.path} starts:", *file.lines])
        for file in result.files[:_FILES_SHOWN]
        if file.lines
    ]
    show(result, as_json, "\n\n".join(sections))
