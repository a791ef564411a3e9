"""The layout of `--help`: sections of commands, sections of flags, and an example of each command."""

COMMAND_SECTIONS = {
    "Build a language model": ("build", "inspect", "annotate", "count", "vocab"),
    "Your own words": ("terms", "add"),
    "Learn pauses and fillers from your own speech": ("train",),
    "Measure a language model": ("ppl", "score", "compare", "sample", "check"),
    "Change a language model, or export it to a decoder": ("mix", "prune", "export"),
    "A recogniser's results": ("correct", "tidy", "wer", "rerank", "rescore"),
    "Four smaller systems": ("duration", "select", "starter", "markov"),
}
FIRST_STEP = (
    "Start with: lmtools build TEXT --preset julius -o lm.arpa. Each command's --help has an example."
)

# The help lists these settings with a command's own flags, and each other one in the section of its group.
MAIN_SETTINGS = ("preset", "user_dict", "rewrite", "smoothing", "order", "vocab_size")
SETTING_SECTIONS = {
    "reading": "Reading the files",
    "wording": "Wording, pauses and fillers",
    "gaps": "Wording, pauses and fillers",
    "expectation": "Wording, pauses and fillers",
    "unit": "Tokens and n-grams",
    "tokenizing": "Tokens and n-grams",
    "counting": "Tokens and n-grams",
    "smoothing": "Tokens and n-grams",
    "background": "Background model",
    "machine": "Workers, memory and cache",
}

_TEXT, _SPOKEN, _TEST = (f"corpora/sample/{name}.txt" for name in ("text", "spoken", "test"))
_BUILD = f"lmtools build {_TEXT} --rewrite --smoothing kn -o lm.arpa"
_PIECES = f"lmtools build {_TEXT} --tokenizer examples/tokens.txt --order 5 --smoothing kn -o pieces.arpa"
_DATA = "python -m corpora.examples -o examples"
_AUDIO = "python -m corpora.audio_examples -o examples"
_DURATIONS = "lmtools duration train examples/phones.tsv -o durations.model"
_TWO = "examples/first.jsonl examples/second.jsonl"
_SELECTOR = f"lmtools select train {_TWO} --reference examples/reference.txt -o selector.model"
_PATTERNS = "lmtools markov train examples/stops.tsv -o patterns.model"
_RERANK = (_DATA, _BUILD, "lmtools rerank lm.arpa examples/nbest.jsonl --reference examples/reference.txt")
EXAMPLES = {
    "build": (f"lmtools build {_TEXT} --preset julius -o lm.arpa",),
    "inspect": (f"lmtools inspect {_SPOKEN}",),
    "annotate": (f"lmtools annotate {_TEXT} --rewrite -o text.tok",),
    "count": (f"lmtools count {_TEXT} -o text.counts", "lmtools build text.counts -o counted.arpa"),
    "vocab": (
        f"lmtools vocab {_TEXT} {_SPOKEN} -o words.txt",
        f"lmtools build {_TEXT} --vocab words.txt -o lm.arpa",
    ),
    "terms": ("echo 'PythonとGitHubを使う。' | lmtools terms -",),
    "add": (_BUILD, "echo '凪星堂,なぎほしどう' | lmtools add lm.arpa - -o new.arpa"),
    "train": (
        f"lmtools train {_SPOKEN} --base lecture -o gaps.model",
        f"lmtools build {_TEXT} --model gaps.model -o own.arpa",
    ),
    "ppl": (_BUILD, f"lmtools ppl lm.arpa {_TEST}"),
    "score": (_BUILD, f"lmtools score lm.arpa {_TEST} --words"),
    "compare": (f"lmtools compare {_TEXT} --test {_TEST} --rewrite -o report",),
    "sample": (_BUILD, "lmtools sample lm.arpa --count 3"),
    "check": (_BUILD, "lmtools check lm.arpa"),
    "mix": (
        _BUILD,
        f"lmtools mix lm.arpa everyday --tune {_SPOKEN} -o mixed.arpa",
    ),
    "prune": (_BUILD, "lmtools prune lm.arpa --size 2000 -o small.arpa"),
    "export julius": (_BUILD, "lmtools export julius lm.arpa -o julius"),
    "export kaldi": (
        f"lmtools build {_TEXT} --rewrite --pauses none -o kaldi.arpa",
        "lmtools export kaldi kaldi.arpa -o kaldi",
    ),
    "export ctc": (_DATA, _PIECES, "lmtools export ctc pieces.arpa -o ctc"),
    "export nemo": (_DATA, _PIECES, "lmtools export nemo pieces.arpa -o nemo"),
    "correct": (
        "echo 'ジュピターノートブックを開きます。' | lmtools correct - --user-dict corpora/terms.csv",
    ),
    "tidy": ("echo 'u1 えー+F 三 月 に <sp> 開き ます' | lmtools tidy -",),
    "wer": ("echo 'u1 図書 館 です' > ref.txt", "echo 'u1 図書 館 でし た' | lmtools wer ref.txt -"),
    "rerank": _RERANK,
    "rescore": _RERANK,
    "duration train": (_DATA, _DURATIONS),
    "duration show": (_DATA, _DURATIONS, "lmtools duration show durations.model"),
    "duration eval": (_DATA, _DURATIONS, "lmtools duration eval durations.model examples/test-phones.tsv"),
    "duration rescore": (_DATA, _DURATIONS, "lmtools duration rescore durations.model examples/nbest.jsonl"),
    "select train": (_DATA, _SELECTOR),
    "select apply": (_DATA, _SELECTOR, f"lmtools select apply selector.model {_TWO}"),
    "starter detect": (_AUDIO, "lmtools starter detect examples/hesitation.wav"),
    "starter listen": (_AUDIO, "lmtools starter listen examples/hesitation.wav --words examples/words.txt"),
    "markov train": (_AUDIO, _PATTERNS),
    "markov classify": (_AUDIO, _PATTERNS, "lmtools markov classify patterns.model examples/stops.tsv"),
    "markov eval": (_AUDIO, "lmtools markov eval examples/stops.tsv"),
}
