"""`prune`: make a model smaller by relative-entropy pruning."""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from lmtools.errors import UsageError
from lmtools.ngram.model_files import check_model_output, files_of_models, load_model, save_model
from lmtools.ngram.pruning import best, perplexity_rises, pruned
from lmtools.ngram.well_formed import mirror_images, well_formed
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, Output, takes_streams

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PruneResult(Result):
    """What `prune` wrote.

    Attributes:
        ngrams_before: The number of n-grams of each order, from 1, in the model given.
        ngrams: The number of n-grams of each order in the pruned model.
    """

    ngrams_before: list[int]
    ngrams: list[int]


def _kept_at_size(losses: list[Array], words: int, size: int) -> list[Array]:
    # The protected bigrams have an infinite loss. If there are none, one bigram must stay all the same.
    min_size = words + (max(int(np.isinf(losses[0]).sum()), 1) if losses else 0)
    if size < min_size:
        raise UsageError(
            f"--size must be at least {min_size:,}: all unigrams are kept, and so are the bigrams that decoders need"
        )
    return best(losses, size - words)


@takes_streams
def prune(
    model: Input,
    output: Output,
    *,
    threshold: float | None = None,
    size: int | None = None,
    mirror: Input | None = None,
) -> PruneResult:
    """Drop the n-grams that matter least, by relative entropy. Give either `threshold` or `size`.

    Args:
        model: An ARPA file, perhaps compressed.
        output: The ARPA file to write.
        threshold: Drop each n-gram whose removal raises perplexity by less than this share, such as 1e-7.
        size: Keep this many n-grams, of all orders together.
        mirror: The other model of a Julius pair. The reverse of each of its bigrams is kept.

    Returns:
        The model's size before and after.

    Raises:
        UsageError: Not exactly one of `threshold` and `size` is given, or it is too small.
        LmtoolsError: A model cannot be read, or `mirror` has other words.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa", lmtools.Settings(cutoff=0))
        >>> sum(prune("lm.arpa", "small.arpa", size=800).ngrams)
        800
    """
    if (threshold is None) == (size is None):
        raise UsageError("give either --threshold or --size")
    if threshold is not None and not 0 <= threshold < math.inf:
        raise UsageError(f"--threshold must be at least 0, not {threshold}")
    check_model_output(output, files_of_models(model, mirror))

    stored = load_model(model)
    whole, description = stored.model, stored.description
    protected = None
    if mirror is not None:
        other = load_model(mirror, min_order=2)
        direction = description.settings.get("reverse")
        if direction is not None and other.description.settings.get("reverse") == direction:
            _log.warning("%s: runs the same way as the model, so it is not the other of a pair", mirror)
        protected = mirror_images(other.model, whole)
    with step("Pruning"):
        losses = perplexity_rises(whole, protected)
        if size is None:
            kept = [of_order >= threshold for of_order in losses]
        else:
            kept = _kept_at_size(losses, whole.sizes[0], size)
        smaller = well_formed(pruned(whole, kept), min_order=min(whole.order, 2))

    if smaller.sizes == whole.sizes and threshold != 0:
        _log.warning(
            "nothing is pruned: unigrams always stay, and so does every other n-gram at this --threshold or --size"
        )
    settings = description.settings | {"pruned": {"threshold": threshold, "size": size}}
    save_model(smaller, output, replace(description, settings=settings), stored.readings())
    return PruneResult(whole.sizes, smaller.sizes)
