import pytest

import lmtools


@pytest.fixture(scope="session")
def model(examples, tmp_path_factory):
    path = tmp_path_factory.mktemp("durations") / "model"
    lmtools.train_durations(examples / "phones.tsv", path)
    return path
