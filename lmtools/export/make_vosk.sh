#!/usr/bin/env bash
# Copies a Vosk model, with the language model beside this script as its Gr.fst. It needs Kaldi's programs on the PATH.
#   bash make_vosk.sh vosk-model-small-ja NEW_FOLDER
set -euo pipefail

fail() {
  printf 'make_vosk.sh: %s\n' "$1" >&2
  exit 1
}

[ $# -eq 2 ] || fail "give the Vosk model's folder, and a new one"
[ -f "$1/graph/HCLr.fst" ] && [ -f "$1/graph/Gr.fst" ] || fail "$1 has no graph/HCLr.fst and Gr.fst, so its words cannot be weighed anew"
[ ! -e "$2" ] || fail "$2 exists; name a new folder"
command -v arpa2fst > /dev/null || fail "Kaldi's arpa2fst is not on the PATH"
# A Gr.fst of the type ngram needs a plug-in, which OpenFst keeps beside its libraries.
plugins=$(dirname -- "$(readlink -f -- "$(command -v fstprint)")")/../lib/fst
export LD_LIBRARY_PATH=$plugins${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
# OpenFst 1.8 renamed this flag.
case $(fstproject --help 2>&1 || true) in
  *--project_type*) to_output=--project_type=output ;;
  *) to_output=--project_output=true ;;
esac
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -- "$(dirname -- "$0")/lm.arpa" "$1/graph/Gr.fst" "$work"
[ ! -f "$1/graph/words.txt" ] || cp -- "$1/graph/words.txt" "$work"

(
  cd "$work"
  [ -f words.txt ] || fstsymbols --save_osymbols=words.txt Gr.fst /dev/null
  lacking=$(awk 'FNR == NR { known[$1]; next } /^\\2-grams/ { exit } NF > 2 && $2 !~ /^<.*>$/ && !($2 in known) { print $2; exit }' words.txt lm.arpa)
  [ -z "$lacking" ] || fail "the Vosk model lacks the word $lacking; build with its words.txt as --closed-vocab"
  # Kaldi needs these symbols, which the graph never has. With no <unk>, it leaves out the n-grams of unknown words.
  awk '$1 !~ /^(<s>|<\/s>|#0|<unk>)$/ { print } $2 > last { last = $2 } END { print "<s>", last + 1; print "</s>", last + 2; print "#0", last + 3 }' \
    words.txt > symbols.txt
  # HCLr.fst may number the words otherwise, as the old graph's arcs show.
  fstprint --numeric Gr.fst | awk 'NF > 3 && $4 != 0 && $3 != $4 && !seen[$4]++ { print $4, $3 }' > numbers.txt
  arpa2fst --max-arpa-warnings=0 --disambig-symbol='#0' --read-symbol-table=symbols.txt lm.arpa - |
    fstproject $to_output | fstrelabel --relabel_ipairs=numbers.txt | fstarcsort --sort_type=ilabel |
    fstconvert --fst_type=const > new.fst
)
cp -RL -- "$1" "$2"
# Vosk would prefer a whole graph, and rescore with the old language models.
rm -rf -- "$2/graph/HCLG.fst" "$2/rescore" "$2/rnnlm"
cp -- "$work/words.txt" "$2/graph/words.txt"
cp -- "$work/new.fst" "$2/graph/Gr.fst"
