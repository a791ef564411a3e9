import pickle
import re

import pytest

from lmtools.runtime.lazy_regex import lazy_regex


def test_it_is_compiled_at_its_first_use_with_its_flags():
    broken = lazy_regex("(")
    with pytest.raises(re.error):
        broken.search("")
    assert lazy_regex("^a", re.MULTILINE).findall("a\na") == ["a", "a"]
    assert pickle.loads(pickle.dumps(lazy_regex("^a", re.MULTILINE))) == re.compile("^a", re.MULTILINE)
