"""A model for Kaldi, the `dict/` folder that its prepare_lang.sh takes, and the commands for both."""

from collections.abc import Iterator

from lmtools.export.folder import DecoderFiles, escaped
from lmtools.export.lexicon import Lexicon
from lmtools.morphology.phones import PHONES
from lmtools.ngram.model import BackoffModel
from lmtools.symbols import SP, UNK

MODEL = "lm.arpa"
SCRIPT = "make_lang.sh"
_SILENCE = "sp"
_SPOKEN_NOISE = "spn"
# The least that six decimals do not round to 0.
_MIN_WEIGHT = 1e-6
# It holds no path. Kaldi's scripts do not quote theirs, so they get only copies, in a folder with a plain name.
MAKE_LANG = r"""#!/usr/bin/env bash
# Makes a lang folder from the files beside this one, keeping the phone numbers of a trained model.
# Run it in a Kaldi recipe's folder:
#   bash make_lang.sh data/lang/phones.txt data/lang_lmtools
set -euo pipefail

fail() {
  printf 'make_lang.sh: %s\n' "$1" >&2
  exit 1
}

[ $# -eq 2 ] || fail "give the trained model's phones.txt, and a new folder"
exported=$(dirname -- "$0")
trained_phones=$1
lang=$2
[ -f utils/prepare_lang.sh ] || fail "run this in a Kaldi recipe's folder, which has utils/"
[ -f "$trained_phones" ] || fail "$trained_phones is not a file"
[ ! -e "$lang" ] || fail "$lang exists; name a new folder"
case $lang in
  "" | -* | *[!A-Za-z0-9_./-]*) fail "Kaldi's scripts need a folder name of letters, digits and _ . / -" ;;
esac

sources=$lang/sources
mkdir -p "$sources"
cp -R -- "$exported/dict" "$sources/dict"
cp -- "$trained_phones" "$sources/phones.txt"
gzip < "$exported/lm.arpa" > "$sources/lm.arpa.gz"

# The dictionary must list exactly the model's phones, also those that no word has.
awk '$1 !~ /^(<eps>|#)/ { sub(/_[BIES]$/, "", $1); if (!seen[$1]++) print $1 }' "$sources/phones.txt" |
  grep -Fxv -f "$sources/dict/silence_phones.txt" > "$sources/dict/nonsilence_phones.txt"
: > "$sources/dict/extra_questions.txt"
has_positions=false
if grep -q '_B[[:space:]]' "$sources/phones.txt"; then
  has_positions=true
fi

utils/prepare_lang.sh --phone-symbol-table "$sources/phones.txt" --position-dependent-phones "$has_positions" \
  --num-sil-states 4 "$sources/dict" "<unk>" "$sources/tmp" "$lang"
utils/lang/check_phones_compatible.sh "$sources/phones.txt" "$lang/phones.txt"
utils/format_lm.sh "$lang" "$sources/lm.arpa.gz" "$sources/dict/lexicon.txt" "$lang"
echo "Now make the graph: utils/mkgraph.sh $lang MODEL_FOLDER NEW_GRAPH_FOLDER"
"""


def _pronunciations(lexicon: Lexicon) -> Iterator[tuple[str, float, str]]:
    """A word, a weight and phones for each line of the lexicon."""
    yield SP, 1.0, _SILENCE
    # A word without a reading sounds like <unk>, so that every word of the model has a symbol.
    for word in (UNK, *lexicon.missing):
        yield word, 1.0, _SPOKEN_NOISE
    for word, variants in lexicon.entries.items():
        # Kaldi scales each word's likeliest pronunciation to 1.
        likeliest = max(variants.values())
        for phones, share in variants.items():
            yield word, max(share / likeliest, _MIN_WEIGHT), " ".join(phones)


def kaldi_files(model: BackoffModel, lexicon: Lexicon) -> DecoderFiles:
    """The model, with its lexicon, its lists of phones and the script that compiles them."""
    rows = list(_pronunciations(lexicon))
    lines_by_name = {
        "lexicon.txt": [f"{escaped(word)} {phones}" for word, _, phones in rows],
        "lexiconp.txt": [f"{escaped(word)} {weight:.6f} {phones}" for word, weight, phones in rows],
        "silence_phones.txt": [_SILENCE, _SPOKEN_NOISE],
        "nonsilence_phones.txt": sorted(PHONES),
        "optional_silence.txt": [_SILENCE],
        "extra_questions.txt": [f"{_SILENCE} {_SPOKEN_NOISE}", " ".join(sorted(PHONES))],
    }
    texts = {f"dict/{name}": "\n".join(lines) + "\n" for name, lines in lines_by_name.items()}
    return DecoderFiles({MODEL: model}, texts | {SCRIPT: MAKE_LANG})
