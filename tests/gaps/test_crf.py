from itertools import pairwise

import numpy as np
import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.gaps.crf_training import attribute_sequences, copy_weights, fit_crfsuite, frequent_pairs
from lmtools.gaps.features import FeatureVocabulary
from lmtools.gaps.labels import LABELS, label_gaps
from lmtools.pipeline.analysis import read_words


def labelled(path):
    return label_gaps(read_words(path))


def test_marginals_equal_those_of_crfsuite(sample):
    data = labelled(sample / "spoken.txt")
    inventory = FeatureVocabulary.of(data.words)
    features = inventory.features(data.words)
    pairs = frequent_pairs(features)
    estimator = fit_crfsuite(features, data.labels, inventory, pairs, l2=0.1)

    unseen = inventory.features(labelled(sample / "text.txt").words)
    sequences = estimator.predict_marginals(list(attribute_sequences(unseen, inventory, pairs)))
    expected = [[gap.get(label, 0) for label in LABELS] for sequence in sequences for gap in sequence]
    found = copy_weights(estimator, inventory, pairs).marginals(unseen)
    assert found[:, 1:].max() > 0.5
    np.testing.assert_allclose(found, expected, atol=2e-5)


def test_each_gap_gets_the_label_of_what_is_said_there(write):
    data = labelled(write("(F えー)|犬|と(F あの)鳥|(F ま)を|(F ま)|見る|"))
    assert [LABELS[label] for label in data.labels] == ["FP", "P", "F", "PF", "PFP", "O"]


def test_a_trained_model_beats_a_constant_rate_and_finds_the_pattern(write, tmp_path, seen):
    lines = [
        f"{who}は|{what}を見ました"
        for who in ("私", "先生", "母", "友達")
        for what in ("海", "山", "犬", "空", "本")
    ]
    result = lmtools.train(write("\n".join(lines)), tmp_path / "m", held_out=0.2, l2=0.1)
    scores = result.held_out["pause"]
    assert (result.pauses, result.fillers, scores.precision, scores.recall) == (20, 0, 1, 1)
    assert scores.log_loss < scores.constant_log_loss / 5
    for method in ("crf", "trigram"):
        tokens = seen("父は川を見ました", model=tmp_path / "m", pauses=method, fillers="sample")[0].split()
        chances = {word: float(pause[5:]) for word, pause in pairwise(tokens) if "<" in pause}
        assert max(chances, key=chances.get) == "は"
        assert not any(token.endswith("+F") for token in tokens)


def test_training_says_what_the_data_lacks(write, tmp_path, caplog):
    with pytest.raises(LmtoolsError, match=r"input\.txt: .*no pause"):
        lmtools.train(write("今日は(F えー)晴れです"), tmp_path / "m")
    assert not (tmp_path / "m").exists()
    lmtools.train(write("今日は|晴れです"), tmp_path / "m")
    assert "inserts none" in caplog.text


def test_two_long_talks_get_held_out_scores(write, tmp_path):
    talks = write("\n".join(["今日は|(F えー)晴れですね" * 150] * 2))
    result = lmtools.train(talks, tmp_path / "m", base="lecture")
    assert result.documents == 2
    assert result.held_out_gaps == pytest.approx(result.words / 10, rel=0.1)
    assert result.held_out["pause"].log_loss < result.held_out["pause"].constant_log_loss / 2
