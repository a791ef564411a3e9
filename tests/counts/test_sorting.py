import numpy as np
import pytest

from lmtools.counts.sorting import sort_order


@pytest.mark.parametrize("seed", range(40))
def test_rows_sort_as_numpys_stable_lexsort_does(seed):
    random = np.random.default_rng(seed)
    rows, width = random.choice([2, 3, 100, 3000]), random.integers(1, 8)
    ids = random.integers(0, 2 ** random.integers(1, 33), 5)
    words = random.choice(ids, (rows, width)).astype(np.uint32)
    if seed % 2:
        # As in a partition, whose first words lie close together.
        words[:, 0] = ids.max() // 2 + random.integers(0, random.integers(1, 9), rows)
    assert sort_order(words).tolist() == np.lexsort(words.T[::-1]).tolist()
