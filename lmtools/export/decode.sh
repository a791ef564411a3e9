#!/usr/bin/env bash
# Decodes one recording with an nnet3 model that takes i-vectors, and prints its words with their times, as CTM.
# Run it in a Kaldi recipe's folder, after make_lang.sh. The model's folder has final.mdl and ivector_extractor/.
#   bash decode.sh LANG_FOLDER MODEL_FOLDER conf/mfcc_hires.conf talk.wav > talk.ctm
set -euo pipefail

fail() {
  printf 'decode.sh: %s\n' "$1" >&2
  exit 1
}

[ $# -eq 4 ] || fail "give the folder that make_lang.sh made, the model's folder, its MFCC settings, and a WAV file"
for file in "$1/graph/HCLG.fst" "$2/final.mdl" "$2/ivector_extractor/final.ie" "$3" "$4"; do
  [ -f "$file" ] || fail "$file is not a file"
done
set +u
[ ! -f path.sh ] || . ./path.sh
set -u
command -v online2-wav-nnet3-latgen-faster > /dev/null || fail "Kaldi's programs are not on the PATH"

# Kaldi takes some characters of a path for commands, so it gets only links with plain names.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s -- "$(realpath -- "$1")" "$work/lang"
ln -s -- "$(realpath -- "$2")" "$work/model"
ln -s -- "$(realpath -- "$3")" "$work/mfcc.conf"
ln -s -- "$(realpath -- "$4")" "$work/talk.wav"
cd "$work"

extractor=model/ivector_extractor
if [ -f $extractor/splice_opts ]; then
  tr -s ' ' '\n' < $extractor/splice_opts > splice.conf
else
  cp model/conf/splice.conf splice.conf
fi
printf -- '--%s\n' splice-config=splice.conf cmvn-config=$extractor/online_cmvn.conf lda-matrix=$extractor/final.mat \
  global-cmvn-stats=$extractor/global_cmvn.stats diag-ubm=$extractor/final.dubm ivector-extractor=$extractor/final.ie \
  num-gselect=5 min-post=0.025 posterior-scale=0.1 max-count=100 > ivector.conf

# A chain model's scores need no scaling, and it gives one for every three frames.
acoustic_scale=0.1
subsampling=1
if grep -q '<ForwardPdfClass>' lang/topo; then
  acoustic_scale=1.0
  subsampling=$(cat model/frame_subsampling_factor 2> /dev/null || echo 3)
fi

# Only the best path is used, so a narrow lattice keeps a long recording in memory.
online2-wav-nnet3-latgen-faster --mfcc-config=mfcc.conf --ivector-extraction-config=ivector.conf --chunk-length=1 \
  --acoustic-scale=$acoustic_scale --frame-subsampling-factor="$subsampling" --beam=13 --max-active=7000 \
  --lattice-beam=0.5 model/final.mdl lang/graph/HCLG.fst 'ark:echo talk talk|' 'scp:echo talk talk.wav|' ark:lattice
lattice-1best --acoustic-scale=$acoustic_scale ark:lattice ark:- |
  lattice-align-words-lexicon lang/phones/align_lexicon.int model/final.mdl ark:- ark:- |
  lattice-1best --acoustic-scale=$acoustic_scale ark:- ark:- |
  nbest-to-ctm --frame-shift="0.0$subsampling" ark:- - |
  awk 'FNR == NR { words[$2] = $1; next } { $5 = words[$5]; print }' lang/words.txt -
