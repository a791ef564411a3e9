import random
from itertools import product

import numpy as np
import pytest

from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.ngram.packed import NEW_HISTORY, PackedModel


def by_definition(listed, ngram):
    if ngram in listed:
        return listed[ngram][0], len(ngram)
    log, order = by_definition(listed, ngram[1:])
    return listed.get(ngram[:-1], (0, 0))[1] + log, order


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_a_walk_follows_the_definition_also_where_prefixes_are_missing(order):
    draw = random.Random(order)
    listed, orders = {}, []
    for length in range(1, order + 1):
        rows = [row for row in product(range(4), repeat=length) if length == 1 or draw.random() < 0.5]
        values = np.float32([[-draw.random(), -draw.random()] for _ in rows])
        listed |= dict(zip(rows, values.tolist(), strict=True))
        orders.append(Ngrams(np.uint32(rows), *values.T.copy()))
    packed = PackedModel.of(BackoffModel(list("abcd"), orders))

    ids, expected, history = [], [], ()
    for _ in range(500):
        word, is_fresh = draw.randrange(4), draw.random() < 0.1
        history = (word,) if is_fresh else (*history, word)[-order:]
        ids.append(word | NEW_HISTORY * is_fresh)
        expected.append((0, 1) if is_fresh else by_definition(listed, history))
    total, logs, found = packed.walk(np.array(ids))
    assert logs.tolist() == pytest.approx([log for log, _ in expected])
    assert found[:, -1].tolist() == [matched for _, matched in expected]
    assert total == pytest.approx(logs.sum())
