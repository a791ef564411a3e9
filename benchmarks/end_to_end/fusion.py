"""Fusion against Whisper's plain beam and reranking.

python -m benchmarks.end_to_end.fusion DIET_FOLDER HAZUMI WORK_FOLDER

It needs torch and transformers. The model's subject is Diet sentences, and outside it are turns of Hazumi 2010,
both in a synthetic voice. Recordings and results in WORK_FOLDER are used again.
"""

import argparse
import json
import time
from pathlib import Path

import torch
from transformers import GenerationMixin, WhisperForConditionalGeneration, WhisperProcessor
from transformers.modeling_outputs import BaseModelOutput

import lmtools
from benchmarks.common.measure import print_header, print_row
from benchmarks.decoding.julius import Bench
from benchmarks.end_to_end.reranking import SPOKEN_PARTS, recorded, text_of, unseen_sentences
from benchmarks.end_to_end.whisper_lists import MODEL, PROMPT, features_of, share_audio_between_beams
from lmtools import Settings

TEXT = "part1.txt.xz"
BEAMS = 5
SIZES = {"tuning": (40, 40), "test": (150, 80)}


class Whisper:
    def __init__(self, work):
        torch.set_grad_enabled(False)
        self.work = work
        self.processor = WhisperProcessor.from_pretrained(MODEL)
        self.model = WhisperForConditionalGeneration.from_pretrained(MODEL)
        share_audio_between_beams(self.model, BEAMS)
        self._encoded = {}

    def _search(self, wav, fusion):
        """The beam's hypotheses, best first by Whisper's usual mean score."""
        if wav not in self._encoded:
            self._encoded[wav] = self.model.get_encoder()(features_of(self.processor, wav)).last_hidden_state
        found = GenerationMixin.generate(
            self.model,
            encoder_outputs=BaseModelOutput(self._encoded[wav]),
            decoder_input_ids=torch.tensor([self.processor.tokenizer.convert_tokens_to_ids(PROMPT)]),
            logits_processor=[fusion] if fusion else None,
            num_beams=BEAMS,
            num_return_sequences=BEAMS,
            max_length=128,
            output_scores=True,
            return_dict_in_generate=True,
        )
        texts = self.processor.batch_decode(found.sequences, skip_special_tokens=True)
        lengths = (found.sequences[:, len(PROMPT) :] != self.model.generation_config.eos_token_id).sum(1) + 1
        return texts, (found.sequences_scores * lengths).tolist()

    def heard(self, name, wavs, fusion=None):
        """A file of the best texts. Beside it are the lists, with summed scores."""
        path = self.work / f"{name}.txt"
        if not path.exists():
            found = {wav.stem: self._search(wav, fusion) for wav in wavs}
            lists = [{"utt": utt, "texts": texts, "scores": scores} for utt, (texts, scores) in found.items()]
            path.with_suffix(".jsonl").write_text("".join(json.dumps(own) + "\n" for own in lists))
            path.write_text("".join(f"{utt} {texts[0]}\n" for utt, (texts, _) in found.items()), "utf-8")
        return path


def time_ratio(processor, wavs, fusion):
    """With an untouched model, called as users call it."""
    model = WhisperForConditionalGeneration.from_pretrained(MODEL)
    seconds = [0, 0]
    for number, wav in enumerate([wavs[0], *wavs]):
        for side, processors in enumerate(([], [fusion])):
            start = time.perf_counter()
            model.generate(
                features_of(processor, wav), language="ja", num_beams=BEAMS, logits_processor=processors
            )
            seconds[side] += (time.perf_counter() - start) * bool(number)
    return seconds[1] / seconds[0]


def speech_sets(diet, hazumi, work):
    """For each role, the reference and the recordings in the subject and outside it."""
    seen = text_of(diet / TEXT)
    turns = Bench(hazumi, work)
    sets = {}
    for role, (inside, outside) in SIZES.items():
        sentences = unseen_sentences(diet / SPOKEN_PARTS[role], seen, inside)
        seen += "\n".join(sentences)
        own = getattr(turns, role)
        lines = own.reference.read_text("utf-8").splitlines(keepends=True)[:outside]
        (work / f"{role}-turns.txt").write_text("".join(lines), "utf-8")
        sets[role] = {
            "Diet": (work / f"{role}.txt", recorded(sentences, role, work)),
            "dialogue": (work / f"{role}-turns.txt", [wav for (wav,) in own.whole.values()][:outside]),
        }
    return sets


def built(whisper, diet, name, **changes):
    path = whisper.work / f"{name}.arpa"
    if not path.exists():
        whisper.processor.tokenizer.save_pretrained(whisper.work / "tokenizer")
        settings = Settings(
            tokenizer=whisper.work / "tokenizer", order=5, smoothing="kn", rewrite=True, **changes
        )
        lmtools.build(diet / TEXT, path, settings)
    return path


def cell(reference, heard, plain):
    result = lmtools.error_rates(reference, heard, against=plain)
    return f"{result.characters.error_rate:.1%} ({result.character_sign_test.p_value:.2g})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("diet", "hazumi", "work"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    work = options.work.resolve()
    sets = speech_sets(options.diet, options.hazumi, work)
    whisper = Whisper(work)
    model = lmtools.Model(built(whisper, options.diet, "pieces"))
    fusion = lmtools.Fusion(model, whisper.processor)
    tuning_reference, tuning_wavs = sets["tuning"]["Diet"]
    tuning = whisper.heard("tuning-Diet-plain", tuning_wavs).with_suffix(".jsonl")

    print_header("Character errors (p against plain)", "Plain", "`rerank`", "`Fusion`", "p of those two")
    for name, (reference, wavs) in sets["test"].items():
        plain = whisper.heard(f"test-{name}-plain", wavs)
        fused = whisper.heard(f"test-{name}-fused", wavs, fusion)
        reranked = work / "reranked.txt"
        lmtools.rerank(
            model, plain.with_suffix(".jsonl"), reranked, tune=tuning, tune_reference=tuning_reference
        )
        between = lmtools.error_rates(reference, fused, against=reranked).character_sign_test.p_value
        print_row(
            name, *(cell(reference, heard, plain) for heard in (plain, reranked, fused)), f"{between:.2g}"
        )
    print(
        f"Fusion takes {time_ratio(whisper.processor, sets['test']['Diet'][1][:10], fusion):.2f} of the plain time"
    )


if __name__ == "__main__":
    main()
