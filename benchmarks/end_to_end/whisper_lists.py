"""Whisper's 10-best lists: python benchmarks/end_to_end/whisper_lists.py LISTS.jsonl WAV...

It needs torch and transformers, and not lmtools. Recordings that LISTS.jsonl holds already are skipped.
"""

import argparse
import json
import wave
from pathlib import Path

import numpy as np
import torch
from transformers import GenerationMixin, WhisperForConditionalGeneration, WhisperProcessor

MODEL = "openai/whisper-base"
PROMPT = ["<|startoftranscript|>", "<|ja|>", "<|transcribe|>", "<|notimestamps|>"]
BEAMS = 10
MOST_TOKENS = 100


def features_of(processor, path):
    with wave.open(str(path)) as recording:
        samples = np.frombuffer(recording.readframes(recording.getnframes()), "<i2") / 32768
        return processor(samples, sampling_rate=recording.getframerate(), return_tensors="pt").input_features


def share_audio_between_beams(model, beams=BEAMS):
    """All beams attend to the same audio. Keeping it once, not for each beam, gives the same lists sooner."""

    def as_one_row(_attention, arguments, options):
        (states,) = arguments
        options["key_value_states"] = options["key_value_states"][:1]
        return (states.reshape(1, -1, states.shape[-1]),), options

    def as_beams(_attention, _arguments, output):
        return output[0].reshape(beams, -1, output[0].shape[-1]), output[1]

    def reorder_text_only(cache, beams):
        cache.self_attention_cache.reorder_cache(beams)
        return cache

    for layer in model.model.decoder.layers:
        layer.encoder_attn.register_forward_pre_hook(as_one_row, with_kwargs=True)
        layer.encoder_attn.register_forward_hook(as_beams)
    model._reorder_cache = reorder_text_only


def beam_search(model, features, prompt):
    """Each hypothesis's tokens after the prompt, up to its end, and the sum of their natural log probabilities."""
    # Whisper's own `generate` searches again for each sequence, and so returns the best one ten times.
    found = GenerationMixin.generate(
        model,
        features,
        decoder_input_ids=torch.tensor([prompt]),
        num_beams=BEAMS,
        num_return_sequences=BEAMS,
        length_penalty=0.0,
        max_length=MOST_TOKENS,
        output_scores=True,
        return_dict_in_generate=True,
    )
    end = model.generation_config.eos_token_id
    hypotheses = []
    for tokens, score in zip(found.sequences[:, len(prompt) :].tolist(), found.sequences_scores, strict=True):
        length = tokens.index(end) + 1 if end in tokens else len(tokens)
        hypotheses.append((tokens[:length], score.item()))
    return hypotheses


def check_list(features, prompt, hypotheses):
    """The hypotheses differ, and the last one has the score that an untouched model gives it without a search."""
    assert len({tuple(tokens) for tokens, _ in hypotheses}) == BEAMS
    tokens, score = hypotheses[-1]
    model = WhisperForConditionalGeneration.from_pretrained(MODEL)
    logits = model(features, decoder_input_ids=torch.tensor([prompt + tokens[:-1]])).logits
    logs = logits[0, len(prompt) - 1 :].log_softmax(-1)
    assert abs(logs[range(len(tokens)), tokens].sum() - score) < 0.01


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", type=Path)
    parser.add_argument("wavs", type=Path, nargs="+")
    options = parser.parse_args()
    options.lists.touch()
    done = {json.loads(line)["utt"] for line in options.lists.read_text("utf-8").splitlines()}
    waiting = [wav for wav in options.wavs if wav.stem not in done]
    if not waiting:
        return

    torch.set_grad_enabled(False)
    processor = WhisperProcessor.from_pretrained(MODEL)
    model = WhisperForConditionalGeneration.from_pretrained(MODEL)
    share_audio_between_beams(model)
    prompt = processor.tokenizer.convert_tokens_to_ids(PROMPT)
    for wav in waiting:
        features = features_of(processor, wav)
        hypotheses = beam_search(model, features, prompt)
        if wav == waiting[0]:
            check_list(features, prompt, hypotheses)
        listed = [
            {
                "text": processor.decode(tokens, skip_special_tokens=True),
                "score": score,
                "length": len(tokens),
            }
            for tokens, score in hypotheses
        ]
        with open(options.lists, "a", encoding="utf-8") as lists:
            print(json.dumps({"utt": wav.stem, "hypotheses": listed}, ensure_ascii=False), file=lists)


if __name__ == "__main__":
    main()
