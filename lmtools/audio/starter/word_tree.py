"""The grammar of figure 3 in Goto et al.: a held vowel, perhaps a short pause, a word, and silence.

Julius's progressive output shows only whole entries of its dictionary. So each node of the lexicon tree,
one mora long, is an entry of its own, and the output then tells where in the tree the best hypothesis is.
The first pass approximates triphones across entries, so a grammar of whole words makes the final decision.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lmtools.audio.starter.julius_process import JuliusGrammar
from lmtools.morphology.phones import LONG_VOWELS, VOWELS

SILENCE_PHONE = "silE"
_FILLERS = [("filler", [phone]) for phone in (*LONG_VOWELS, "N")]
_PAUSES = [("sp", ["sp"])]
_SILENCES = [(SILENCE_PHONE, [SILENCE_PHONE])]
_MORA_ENDS = frozenset((*VOWELS, *LONG_VOWELS, "N"))
_Phones = tuple[str, ...]
_Categories = list[list[tuple[str, _Phones]]]
# The grammar's first states. Node k of the tree follows as state _NODES + k.
_START, _AFTER_FILLER, _ROOT, _WORD_END, _FINAL, _NODES = range(6)


def _between_filler_and_silence(categories: _Categories, arcs: list[tuple[int, int, int]]) -> JuliusGrammar:
    """The whole grammar: a filler and an optional pause, then `arcs` from `_ROOT` to `_WORD_END`, then silence."""
    filler, pause, silence = range(len(categories), len(categories) + 3)
    around = [
        (_START, filler, _ROOT),
        (_START, filler, _AFTER_FILLER),
        (_AFTER_FILLER, pause, _ROOT),
        (_WORD_END, silence, _FINAL),
    ]
    return JuliusGrammar([*categories, _FILLERS, _PAUSES, _SILENCES], around + arcs, _FINAL)


def _prefixes(phones: _Phones) -> Iterator[_Phones]:
    """The prefixes of a pronunciation that end at a mora boundary, including the whole."""
    for length in range(1, len(phones)):
        if phones[length - 1] in _MORA_ENDS:
            yield phones[:length]
    yield phones


@dataclass(frozen=True)
class WordTree:
    """The lexicon tree, with a node for each mora. Each list is indexed by node, and a parent of -1 is the root.

    `endings` has the word that ends at a node. `sole_words` has the word that passes through a node, if only one does:
    the paper's unique nodes.
    """

    parents: list[int]
    phones: list[_Phones]
    endings: list[str | None]
    sole_words: list[str | None]

    @classmethod
    def of(cls, pronunciations: Mapping[str, Iterable[_Phones]]) -> "WordTree":
        """Build the tree from each word's pronunciations. Of homophones, the first listed is kept."""
        words: dict[_Phones, str] = {}
        for word, variants in pronunciations.items():
            for phones in variants:
                words.setdefault(phones, word)
        tree = cls(parents=[], phones=[], endings=[], sole_words=[])
        nodes: dict[_Phones, int] = {}
        for phones, word in words.items():
            parent = -1
            length = 0
            for prefix in _prefixes(phones):
                if prefix not in nodes:
                    nodes[prefix] = len(nodes)
                    tree.parents.append(parent)
                    tree.phones.append(prefix[length:])
                    tree.endings.append(words.get(prefix))
                    tree.sole_words.append(word)
                elif tree.sole_words[nodes[prefix]] != word:
                    tree.sole_words[nodes[prefix]] = None
                parent = nodes[prefix]
                length = len(prefix)
        return tree

    def grammar(self) -> JuliusGrammar:
        """The grammar with an entry for each node, named by its number. Read backward, it is deterministic."""
        nodes = [[(str(node), phones)] for node, phones in enumerate(self.phones)]
        arcs = []
        inner = set(self.parents)
        for node, parent in enumerate(self.parents):
            before = _ROOT if parent < 0 else _NODES + parent
            if node in inner:
                arcs.append((before, node, _NODES + node))
            if self.endings[node] is not None:
                arcs.append((before, node, _WORD_END))
        return _between_filler_and_silence(nodes, arcs)

    def _phones_up_to(self, node: int) -> _Phones:
        return () if node < 0 else self._phones_up_to(self.parents[node]) + self.phones[node]

    def whole_word_grammar(self) -> JuliusGrammar:
        """The same language as `grammar`, with an entry for each word, named by the node where the word ends."""
        ends = [node for node, word in enumerate(self.endings) if word is not None]
        words = [(str(node), self._phones_up_to(node)) for node in ends]
        return _between_filler_and_silence([words], [(_ROOT, 0, _WORD_END)])

    def settled_on(self, names: Sequence[str]) -> str | None:
        """The word of a hypothesis, given as entry names, that is on final silence or on a unique node; else None."""
        if len(names) > 1 and names[-1] == SILENCE_PHONE and names[-2].isdigit():
            return self.endings[int(names[-2])]
        if names and names[-1].isdigit():
            return self.sole_words[int(names[-1])]
        return None

    def stayed_on(self, hypotheses: Iterable[Sequence[str]]) -> str | None:
        """The word on which all the hypotheses have settled, or None if there is no such word."""
        words = {self.settled_on(names) for names in hypotheses}
        return words.pop() if len(words) == 1 else None
