"""Splitting a reference and a hypothesis into the same words, so that a different split is not an error."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import product, starmap

from lmtools.corpus.normalise import JAPANESE
from lmtools.evaluation.error_rates.alignment import CORRECT, DELETION, EPSILON, INSERTION, Errors
from lmtools.evaluation.error_rates.error_bounds import fewest_errors
from lmtools.evaluation.error_rates.lattice import (
    WORD_GRAPHS,
    AlignedPath,
    GraphBuilder,
    ScoredUnit,
    WordNetwork,
    align_networks,
    scored_part,
    texts_of,
    without_unscored,
)
from lmtools.evaluation.error_rates.notation import classify_tokens, literal_network
from lmtools.evaluation.error_rates.splitting import NormalisedUtterance, normalised_forms
from lmtools.runtime.memo import Memo
from lmtools.symbols import UNK

# Enough for an N-best list.
_CACHED_HYPOTHESES = 256
_KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾟ]")
# Marks a drawn-out form. えー and えっと can only be fillers, while と and あの are words too.
DRAWN_OUT = re.compile("ー|っと")
_CHARACTERS = GraphBuilder(lambda word: [UNK] if word == UNK else word)


def _character_path(reference: WordNetwork, hypothesis: WordNetwork) -> AlignedPath:
    return align_networks(_CHARACTERS.graph(reference), _CHARACTERS.graph(hypothesis))


@dataclass(frozen=True)
class AlignedUtterance:
    """An utterance's reference and hypothesis, as the words that are scored. `tokens` is the hypothesis as given.

    The reference keeps its pauses. `is_as_written` says that the words were split at spaces, and not by the analyser.
    """

    tokens: Sequence[str]
    reference: WordNetwork
    hypothesis: WordNetwork
    is_japanese: bool
    is_as_written: bool

    @cached_property
    def word_path(self) -> AlignedPath:
        return align_networks(WORD_GRAPHS.graph(self.reference), WORD_GRAPHS.graph(self.hypothesis))

    @cached_property
    def word_errors(self) -> Errors:
        return self.word_path.errors

    @cached_property
    def character_path(self) -> AlignedPath:
        """The alignment of the characters. An optional word that is left out has none."""
        return _character_path(self.reference, self.hypothesis)


# Both sides' words from one boundary that they share to the next, and whether their characters agree.
_Stretch = tuple[list[ScoredUnit], list[ScoredUnit], bool]


def _stretches(reference: WordNetwork, hypothesis: WordNetwork) -> Iterator[_Stretch]:
    """Align the characters, and cut wherever both sides are between words."""
    path = _character_path(
        reference, without_unscored(hypothesis, lambda word: not DRAWN_OUT.search(word.text))
    )
    ref_words: list[ScoredUnit] = []
    hyp_words: list[ScoredUnit] = []
    agrees = True
    in_ref_word = in_hyp_word = False
    for move, ref_word, hyp_word in zip(
        path.trace.moves.tolist(), path.reference_words, path.hypothesis_words, strict=True
    ):
        if move == EPSILON:
            continue
        agrees &= move == CORRECT
        if move != INSERTION:
            in_ref_word = ref_word is None
            if ref_word:
                ref_words.append(ref_word)
        if move != DELETION:
            in_hyp_word = hyp_word is None
            if hyp_word:
                hyp_words.append(hyp_word)
        if not (in_ref_word or in_hyp_word):
            yield ref_words, hyp_words, agrees
            ref_words, hyp_words, agrees = [], [], True


def _differ_in_fillers(ref_words: list[ScoredUnit], hyp_words: list[ScoredUnit]) -> bool:
    return len({word.kind == "unscored" for word in ref_words + hyp_words}) > 1


def _match_forms(
    ref_form: NormalisedUtterance, hyp_form: NormalisedUtterance, *, keeps_spaces: bool
) -> AlignedUtterance:
    """Match two utterances. Where their characters agree, the hypothesis takes the reference's words and fillers."""
    is_as_written = keeps_spaces and ref_form.is_split and hyp_form.is_split
    reference = ref_form.written if is_as_written else ref_form.analysed
    hypothesis = hyp_form.written if is_as_written else hyp_form.analysed
    stretches = [] if reference == hypothesis else list(_stretches(reference, hypothesis))
    same_text = [(ref, hyp) for ref, hyp, agrees in stretches if agrees and ref != hyp]
    is_split_differently = any(texts_of(ref) != texts_of(hyp) for ref, hyp in same_text)
    if is_as_written and is_split_differently:
        return _match_forms(ref_form, hyp_form, keeps_spaces=False)
    if is_split_differently or any(starmap(_differ_in_fillers, same_text)):
        hypothesis = [word for ref, hyp, agrees in stretches for word in (ref if agrees else hyp)]
    return AlignedUtterance(
        hyp_form.tokens,
        scored_part(reference),
        scored_part(hypothesis),
        is_japanese=True,
        is_as_written=is_as_written,
    )


def _has_japanese(tokens: Sequence[str]) -> bool:
    return any(JAPANESE.search(token.text) for token in classify_tokens(tokens))


class References:
    """The reference tokens by utterance id, against which hypotheses are matched."""

    def __init__(self, tokens: Mapping[str, list[str]], *, with_fillers: bool) -> None:
        self.tokens = tokens
        self._with_fillers = with_fillers
        self._ref_forms: Memo[str, list[NormalisedUtterance]] = Memo(
            lambda name: normalised_forms(tokens[name], with_fillers=with_fillers)
        )
        self._hyp_forms = lru_cache(_CACHED_HYPOTHESES)(partial(normalised_forms, with_fillers=with_fillers))
        text = "".join("".join(line) for line in tokens.values())
        kanji = "".join(set(JAPANESE.findall(text)))
        # Chinese has no kana, and has characters that Japanese does not use.
        self._is_chinese = not _KANA.search(text) and b"?" in kanji.encode("cp932", "replace")
        filled = list(filter(None, tokens.values()))
        self._is_mostly_japanese = 2 * sum(map(_has_japanese, filled)) >= len(filled)

    def match(self, name: str, tokens: Sequence[str], *, keeps_spaces: bool = True) -> AlignedUtterance:
        """Put an utterance and a hypothesis into the same words.

        Other languages are split at their spaces. So is Japanese, if `keeps_spaces` and both sides are split into
        words and never split the same text differently. Otherwise the analyser splits both.
        """
        if self._is_literal(name, tokens):
            reference = literal_network(self.tokens[name], with_fillers=self._with_fillers)
            hypothesis = literal_network(tokens, with_fillers=self._with_fillers)
            return AlignedUtterance(tokens, reference, hypothesis, is_japanese=False, is_as_written=True)
        pairs = product(self._ref_forms[name], self._hyp_forms(tuple(tokens)))
        matches = [_match_forms(*pair, keeps_spaces=keeps_spaces) for pair in pairs]
        if len(matches) == 1:
            return matches[0]
        return min(matches, key=lambda match: match.character_path.errors.errors)

    def fewest_errors(self, name: str, hypotheses: Sequence[Sequence[str]]) -> tuple[list[int], list[int]]:
        """Lower bounds on each hypothesis's word errors and character errors."""
        if any(self._is_literal(name, tokens) for tokens in hypotheses):
            return [0] * len(hypotheses), [0] * len(hypotheses)
        return fewest_errors(self._ref_forms[name], [self._hyp_forms(tuple(tokens)) for tokens in hypotheses])

    def _is_literal(self, name: str, tokens: Sequence[str]) -> bool:
        """Whether the utterance is in another language, and so is split at its spaces and not normalised."""
        if self._is_chinese:
            return True
        return not (self._is_mostly_japanese or _has_japanese([*self.tokens[name], *tokens]))
