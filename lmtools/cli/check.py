"""`check`: test an ARPA file's sums, and whether decoders would read it."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import Arpa, Json, option
from lmtools.cli.printing import ngram_sizes, show
from lmtools.settings import DEFAULT_SUM_TOLERANCE


def check(
    model: Arpa,
    tolerance: Annotated[float, option("E", "How far from 1 a sum may be.")] = DEFAULT_SUM_TOLERANCE,
    as_json: Json = False,
) -> None:
    """Check that a language model sums to 1, and that decoders would read it."""
    result = lmtools.check(model, tolerance=tolerance)
    lines = [
        f"{model}: {ngram_sizes(result.ngrams)}",
        f"The sums after {result.contexts:,} contexts differ from 1 by at most {result.max_sum_error:.1e}",
    ]
    for problem in result.problems:
        verdict = "FAIL" if problem.fatal else "note"
        lines.append(f"{verdict} [{', '.join(problem.affects)}] {problem.message}")
    lines.append("Passed" if result.ok else "Failed")
    show(result, as_json, "\n".join(lines))
    if not result.ok:
        raise typer.Exit(1)
