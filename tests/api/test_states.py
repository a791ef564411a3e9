"""`Model`'s states against KenLM's, and `Fusion` against its formula."""

import math

import kenlm
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings, Text
from tests.decoders import SAMPLE_WAV


@pytest.fixture(scope="module")
def both(sample_model):
    return lmtools.Model(sample_model), kenlm.Model(str(sample_model))


@given(
    st.lists(st.sampled_from(["図書", "館", "は", "の", "ます", "<sp>", "彁", "</s>"]), max_size=6),
    st.booleans(),
)
def test_states_give_kenlms_scores(both, words, from_start):
    def walk(model, new_state):
        state = new_state()
        (model.BeginSentenceWrite if from_start else model.NullContextWrite)(state)
        for word in words:
            found = model.BaseFullScore(state, word, state := new_state())
            yield from (found.log_prob, found.ngram_length, float(found.oov))

    assert list(walk(both[0], lmtools.State)) == pytest.approx(list(walk(both[1], kenlm.State)), abs=1e-5)


class Tensor(np.ndarray):
    """A stand-in for torch's tensor, with only the methods that `Fusion` calls."""

    def topk(self, count):
        return type("Best", (), {"indices": np.argsort(-self, axis=1)[:, :count]})

    def cpu(self):
        return self

    def numpy(self):
        return np.asarray(self)

    def new_tensor(self, values):
        return np.asarray(values).view(Tensor)

    def scatter_add(self, axis, places, values):
        np.add.at(result := self.copy(), (np.arange(len(self))[:, None], places), values)
        return result


class Letters:
    """A tokenizer of three letters. Id 0 and the ids past the list (prompt, timestamps) are special tokens."""

    labels = ("<pad>", "a", "b", "c")

    def get_vocab(self):
        return {label: number for number, label in enumerate(self.labels)}


@pytest.fixture
def letters(write, tmp_path):
    settings = Settings(tokenizer=write("\n".join(Letters.labels), "tokens.txt"), format="tokens", cutoff=0)
    lmtools.build(Text(["abcab", "abab", "ccab"]), tmp_path / "lm.arpa", settings)
    return tmp_path / "lm.arpa"


def gained(fusion, beams):
    """Each beam's total gain from fusion, over the steps that follow a prompt."""
    ids = np.array([[9, 1, 9, *map(Letters.labels.index, beam)] for beam in beams]).view(Tensor)
    steps = (fusion(ids[:, :stop], np.zeros((len(ids), 5)).view(Tensor)) for stop in range(3, ids.shape[1]))
    return sum(scores[range(len(ids)), ids[:, stop]] for stop, scores in enumerate(steps, 3)).tolist()


def test_a_hypothesis_gains_what_the_formula_says(letters):
    beams = ["abca", "ccab", "bbba"]
    logs = [kenlm.Model(str(letters)).score(" ".join(beam), eos=False) * math.log(10) for beam in beams]
    expected = [0.5 * (np.logaddexp(0, log + 1.5 * 4) - math.log(2)) for log in logs]
    found = gained(lmtools.Fusion(letters, Letters(), weight=0.5, bonus=1.5), beams)
    assert np.diff(found) == pytest.approx(np.diff(expected), abs=1e-4)


def test_the_leading_beam_keeps_only_the_gain_of_its_last_piece(letters):
    logs = [kenlm.Model(str(letters)).score(text, eos=False) * math.log(10) for text in ("a b c", "a b c a")]
    before, after = (0.3 * np.logaddexp(0, log + 4.5 * size) for size, log in enumerate(logs, 3))
    assert gained(lmtools.Fusion(letters, Letters()), ["abca"]) == pytest.approx([after - before], abs=1e-4)


@pytest.mark.decoders
def test_fusion_guides_a_real_whisper_and_leaves_it_its_score(tmp_path):
    transformers = pytest.importorskip("transformers")
    processor = transformers.WhisperProcessor.from_pretrained("openai/whisper-base")
    whisper = transformers.WhisperForConditionalGeneration.from_pretrained("openai/whisper-base")
    processor.tokenizer.save_pretrained(tmp_path)
    settings = Settings(tokenizer=tmp_path, order=5, fillers="none")
    lmtools.build(Text(["今日は良い天気だ。"] * 20), tmp_path / "lm.arpa", settings)
    samples, rate = soundfile.read(SAMPLE_WAV)
    features = processor(samples, sampling_rate=rate, return_tensors="pt").input_features
    options = {"language": "ja", "num_beams": 5, "return_dict_in_generate": True, "output_scores": True}
    plain, fused = (
        whisper.generate(features, logits_processor=processors, **options)
        for processors in ([], [lmtools.Fusion(tmp_path / "lm.arpa", processor)])
    )
    texts = [processor.batch_decode(each.sequences, skip_special_tokens=True)[0] for each in (plain, fused)]
    assert ["良い" in text for text in texts] == [False, True]
    assert fused.sequences_scores[0] < plain.sequences_scores[0]


def test_a_loop_gains_nothing_and_the_end_loses_nothing(letters):
    fusion = lmtools.Fusion(letters, Letters())
    looping, ending = gained(fusion, [[*"ab" * 30], [*"ababa", *["<pad>"] * 55]])
    assert looping <= ending
    ended, empty = gained(fusion, [["a", "<pad>"], ["<pad>", "<pad>"]])
    assert ended - empty == pytest.approx(gained(fusion, ["a"])[0])


def test_another_tokenizer_or_a_model_of_words_is_refused(letters, sample_model):
    other = Letters()
    other.labels = ("a", "b")
    with pytest.raises(LmtoolsError, match="piece c, which this tokenizer lacks"):
        lmtools.Fusion(letters, other)
    with pytest.raises(LmtoolsError, match="--tokenizer"):
        lmtools.Fusion(sample_model, other)
