#!/usr/bin/env bash
# Makes a lang folder from the files beside this one, keeping the phone numbers of a trained model.
# Run it in a Kaldi recipe's folder. With the model's folder last, it also makes NEW_FOLDER/graph.
#   bash make_lang.sh data/lang/phones.txt NEW_FOLDER [exp/chain/tdnn]
set -euo pipefail

fail() {
  printf 'make_lang.sh: %s\n' "$1" >&2
  exit 1
}

[ $# -eq 2 ] || [ $# -eq 3 ] || fail "give the trained model's phones.txt, a new folder, and perhaps the model's folder"
exported=$(dirname -- "$0")
trained_phones=$1
trained_lang=$(dirname -- "$1")
lang=$2
model=${3-}
[ -f utils/prepare_lang.sh ] || fail "run this in a Kaldi recipe's folder, which has utils/"
[ -f "$trained_phones" ] || fail "$trained_phones is not a file"
[ $# -eq 2 ] || { [ -f "$model/final.mdl" ] && [ -f "$model/tree" ]; } || fail "$model lacks final.mdl or tree"
[ ! -e "$lang" ] || fail "$lang exists; name a new folder"
case $lang in
  "" | -* | *[!A-Za-z0-9_./-]*) fail "Kaldi's scripts need a folder name of letters, digits and _ . / -" ;;
esac
lacking=$(
  awk 'FNR == NR { sub(/_[BIES]$/, "", $1); known[$1]; next }
       { for (i = 2; i <= NF; i++) if (!($i in known) && !seen[$i]++) printf " %s", $i }' \
    <(cat -- "$trained_phones") - < "$exported/dict/lexicon.txt"
)
[ -z "$lacking" ] || fail "the model lacks the phones$lacking; give its phones.txt to: lmtools export kaldi --phone-table"

unknown="<unk>"
if [ -f "$trained_lang/oov.txt" ]; then
  unknown=$(tr -d '[:space:]' < "$trained_lang/oov.txt")
fi
export UNKNOWN=$unknown

# Kaldi's scripts do not quote their paths, so they get only copies.
sources=$lang/sources
mkdir -p "$sources/dict"
for file in "$exported"/dict/*; do
  case ${file##*/} in
    lexicon*) awk '$1 == "<unk>" { $1 = ENVIRON["UNKNOWN"] } 1' ;;
    *) cat ;;
  esac < "$file" > "$sources/dict/${file##*/}"
done
# prepare_lang.sh numbers its own symbols from #0.
awk 'NF { print; if ($2 > last) last = $2 } $1 == "#0" { has_own = 1 } END { if (!has_own) print "#0", last + 1 }' \
  < "$trained_phones" > "$sources/phones.txt"
awk -F '\t' -v OFS='\t' '/<unk>/ {
  count = split($2, words, " ")
  $2 = ""
  for (i = 1; i <= count; i++) $2 = $2 (i > 1 ? " " : "") (words[i] == "<unk>" ? ENVIRON["UNKNOWN"] : words[i])
} 1' < "$exported/lm.arpa" | gzip -1 > "$sources/lm.arpa.gz"

# The dictionary must list exactly the model's phones, also those that no word has.
awk '$1 !~ /^(<eps>|#)/ { sub(/_[BIES]$/, "", $1); if (!seen[$1]++) print $1 }' "$sources/phones.txt" |
  grep -Fxv -f "$sources/dict/silence_phones.txt" > "$sources/dict/nonsilence_phones.txt"
: > "$sources/dict/extra_questions.txt"
has_positions=false
if grep -q '_B[[:space:]]' "$sources/phones.txt"; then
  has_positions=true
fi

utils/prepare_lang.sh --phone-symbol-table "$sources/phones.txt" --position-dependent-phones "$has_positions" \
  --num-sil-states 4 "$sources/dict" "$unknown" "$sources/tmp" "$lang"
utils/lang/check_phones_compatible.sh "$sources/phones.txt" "$lang/phones.txt"
utils/format_lm.sh "$lang" "$sources/lm.arpa.gz" "$sources/dict/lexicon.txt" "$lang"

set +u
[ ! -f path.sh ] || . ./path.sh
set -u
if [ -s "$exported/hidden.txt" ]; then
  awk 'FNR == NR { hidden[$1]; next } $1 in hidden { print $2, 0 }' - "$lang/words.txt" \
    < "$exported/hidden.txt" > "$sources/hidden.int"
  fstrelabel --relabel_opairs="$sources/hidden.int" "$lang/G.fst" "$lang/G.fst"
fi

if [ -z "$model" ]; then
  [ ! -f "$trained_lang/topo" ] || cp -- "$trained_lang/topo" "$lang/topo"
  echo "Now make the graph: utils/mkgraph.sh $lang MODEL_FOLDER NEW_GRAPH_FOLDER"
  exit
fi
ln -s -- "$(cd -- "$model" && pwd)" "$sources/model"
copy-transition-model --binary=false "$sources/model/final.mdl" - | sed -n '/<Topology>/,/<\/Topology>/p' > "$lang/topo"
# Only a chain model's topology has this tag.
loop_scale=0.1
if grep -q '<ForwardPdfClass>' "$lang/topo"; then
  loop_scale=1.0
fi
utils/mkgraph.sh --self-loop-scale $loop_scale "$lang" "$sources/model" "$lang/graph"
