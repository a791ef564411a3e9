"""The language model that comes with lmtools. corpora/everyday.py builds it."""

import os
from pathlib import Path

from lmtools.runtime.sources import Input

EVERYDAY = "everyday"
EVERYDAY_PATH = Path(__file__).with_name("data") / "everyday.arpa.xz"


def model_source(name: Input) -> Input:
    """What to read for a model's name: the bundled file for `everyday`, unless the user has a file of that name."""
    return EVERYDAY_PATH if name == EVERYDAY and not os.path.isfile(EVERYDAY) else name
