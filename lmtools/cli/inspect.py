"""`inspect`."""

from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import Json, argument, with_settings
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.gaps.survey import Agreement

_COUNTS = ("documents", "words", "pauses", "fillers")
_FILES_SHOWN = 3


def _agreement(found: "Agreement") -> str:
    def row(name: str, marks: int, both: int) -> tuple[str, ...]:
        return name, f"{marks:,}", percent(both / marks if marks else None), percent(both / found.pauses)

    rows = [
        ("Inside documents", "count", "have a pause", f"hold this share of {found.pauses:,} pauses"),
        row("commas", found.commas, found.pauses_at_commas),
        row("sentence ends", found.sentence_ends, found.pauses_at_sentence_ends),
    ]
    return table(rows)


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
    if result.dropped:
        sections.append(
            table([("Dropped", ""), *((why, f"{count:,}") for why, count in result.dropped.items())])
        )
    if result.agreement:
        sections.append(_agreement(result.agreement))
    sections += [
        "\n  ".join([f"{file.path} starts:", *file.lines])
        for file in result.files[:_FILES_SHOWN]
        if file.lines
    ]
    show(result, as_json, "\n\n".join(sections))
