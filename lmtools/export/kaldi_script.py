"""The commands that make a Kaldi lang folder from an export, for an acoustic model that is already trained."""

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
