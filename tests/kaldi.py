"""The real Kaldi, with the Japanese nnet3 model of PyPI's koreanfa.

KALDI names a folder with `bin/` (conda-forge's kaldi), `utils/` (Kaldi's egs/wsj/s5/utils)
and `koreanfa/` (the unpacked wheel).
"""

import hashlib
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lmtools

KALDI = Path(os.environ.get("KALDI", "kaldi")).resolve()
RUNTIME = KALDI / "koreanfa" / "runtime"
MODEL = RUNTIME / "model" / "jap_model"
JOBS = os.cpu_count() or 1
HAS_KALDI = all(path.exists() for path in (KALDI / "bin" / "arpa2fst", KALDI / "utils", MODEL))


def needs_kaldi(test):
    reason = "Kaldi and its acoustic model are not in the folder that KALDI names"
    return pytest.mark.decoders(pytest.mark.skipif(not HAS_KALDI, reason=reason)(test))


def run(*line, cwd):
    environment = os.environ | {
        "PATH": f"{KALDI / 'bin'}:{cwd / 'utils'}:{os.environ['PATH']}",
        "LC_ALL": "C",
    }
    environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
    done = subprocess.run(list(map(str, line)), cwd=cwd, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-3000:]
    return done.stdout.decode()


class Recipe:
    """A folder as a recipe has it. Scores of the audio and results are kept there, so that a benchmark resumes."""

    def __init__(self, folder):
        self.folder = folder = Path(folder).resolve()
        self.phones = folder / "phones.txt"
        if self.phones.exists():
            return
        folder.mkdir(parents=True, exist_ok=True)
        for name, target in {"utils": KALDI / "utils", "model": MODEL, "config": RUNTIME / "config"}.items():
            (folder / name).symlink_to(target)
        (folder / "path.sh").write_text("")
        extractor = "model/ivector_extractor"
        (folder / "splice.conf").write_text(
            "\n".join((folder / extractor / "splice_opts").read_text().split())
        )
        (folder / "ivector.conf").write_text(
            f"--cmvn-config={extractor}/online_cmvn.conf\n--splice-config=splice.conf\n--ivector-period=10\n"
            f"--lda-matrix={extractor}/final.mat\n--global-cmvn-stats={extractor}/global_cmvn.stats\n"
            f"--diag-ubm={extractor}/final.dubm\n--ivector-extractor={extractor}/final.ie\n"
            "--num-gselect=5\n--min-post=0.025\n--posterior-scale=0.1\n--max-remembered-frames=1000\n"
        )
        # The package has no table, but numbers its phones as prepare_lang.sh does.
        symbols = [
            "<eps>",
            *(phone + end for phone in ("<sil>", "<unk>") for end in ("", "_B", "_E", "_I", "_S")),
        ]
        speech = sorted((MODEL / "lexicon.txt").read_text().split()[1:])
        symbols += [phone + end for phone in speech for end in ("_B", "_E", "_I", "_S")]
        self.phones.write_text("".join(f"{symbol} {number}\n" for number, symbol in enumerate(symbols)))

    def run(self, *line):
        return run(*line, cwd=self.folder)

    def _named(self, kind, *contents):
        digest = hashlib.sha256(repr(contents).encode()).hexdigest()[:16]
        return self.folder / f"{kind}-{digest}"

    def export(self, model, **options):
        export = self.folder / "export"
        shutil.rmtree(export, ignore_errors=True)
        lmtools.export_kaldi(model, export, phone_table=self.phones, **options)
        return export

    def graph(self, export):
        """The lang folder, with `graph/` in it."""
        lang = self._named(
            "lang", [path.read_bytes() for path in sorted(export.rglob("*")) if path.is_file()]
        )
        if not (lang / "graph" / "num_pdfs").exists():
            shutil.rmtree(lang, ignore_errors=True)
            self.run("bash", export / "make_lang.sh", "phones.txt", lang.name, "model")
            shutil.rmtree(lang / "tmp")
        return lang

    def _scores(self, wavs):
        """The network's output, which is the same for every graph."""
        folder = self._named("scores", wavs)
        if not (folder / "done").exists():
            folder.mkdir(exist_ok=True)
            (folder / "wav.scp").write_text("".join(f"{name} {wav}\n" for name, wav in wavs))
            (folder / "spk2utt").write_text("".join(f"{name} {name}\n" for name, _ in wavs))
            features, ivectors = f"ark:{folder.name}/features", f"ark:{folder.name}/ivectors"
            self.run(
                "compute-mfcc-feats", "--config=config/mfcc_hires.conf", f"scp:{folder.name}/wav.scp", features
            )  # fmt: skip
            matrices = self.run(
                "ivector-extract-online2", "--config=ivector.conf", f"ark:{folder.name}/spk2utt", features, "ark,t:-"
            )  # fmt: skip
            # The last i-vector has heard the whole utterance, as in the guide's decoder with --online=false.
            last_rows = [(text.split()[0], text.splitlines()[-1]) for text in matrices.split("]")[:-1]]
            (folder / "ivectors").write_text("".join(f"{name} [ {row} ]\n" for name, row in last_rows))
            # The network is recurrent, so each chunk needs some of the audio before it.
            self.run(
                "nnet3-compute-batch", "--use-gpu=no", "--use-priors=true", f"--ivectors={ivectors}",
                "--frames-per-chunk=150", "--extra-left-context=50", "--extra-left-context-initial=0",
                "--minibatch-size=32", "--edge-minibatch-size=16",
                "model/final.mdl", features, f"ark:{folder.name}/scores",
            )  # fmt: skip
            (folder / "done").touch()
        return f"ark:{folder.name}/scores"

    def decode(self, lang, wavs):
        """A folder with `text` and `lattices`. `wavs` has a 16 kHz file for each utterance."""
        results = self._named("results", lang.name, sorted(wavs.items()))
        if (results / "text").exists():
            return results
        results.mkdir(exist_ok=True)

        def lattices(job):
            self.run(
                "latgen-faster-mapped", "--acoustic-scale=0.1", "--beam=13", "--max-active=7000", "--lattice-beam=6",
                "--allow-partial=true", "model/final.mdl", f"{lang.name}/graph/HCLG.fst",
                self._scores(sorted(wavs.items())[job::JOBS]), f"ark:{results.name}/lattices.{job}",
            )  # fmt: skip
            return (results / f"lattices.{job}").read_bytes()

        with ThreadPoolExecutor(JOBS) as pool:
            (results / "lattices").write_bytes(b"".join(pool.map(lattices, range(min(JOBS, len(wavs))))))
        self.best_path(lang, results).rename(results / "text")
        return results

    def best_path(self, lang, results, lm_weight=10, word_penalty=0):
        """Kaldi's `text`, from the lattices of `decode`."""
        script = f"""
            set -euo pipefail
            lattice-add-penalty --word-ins-penalty={word_penalty} ark:{results.name}/lattices ark:- |
              lattice-best-path --acoustic-scale={1 / lm_weight} ark:- ark,t:-
        """
        (results / "best").write_text(in_words(self.run("bash", "-c", script), lang), "utf-8")
        return results / "best"

    def lists(self, lang, results, size=30):
        """A folder of N-best lists with their times, as `rerank`, `duration rescore` and `select` take it."""
        script = f"""
            set -euo pipefail
            cd {results}
            lattice-to-nbest --acoustic-scale=0.1 --n={size} ark:lattices ark:nbest
            mkdir -p lists
            nbest-to-linear ark:nbest ark:alignments ark,t:- ark,t:lists/lm_cost ark,t:lists/ac_cost |
              int2sym.pl -f 2- {lang}/words.txt > lists/text
            ali-to-phones --ctm-output ../model/final.mdl ark:alignments - |
              int2sym.pl -f 5 {lang}/phones.txt > lists/phones.ctm
            lattice-align-words {lang}/phones/word_boundary.int ../model/final.mdl ark:nbest ark:- |
              nbest-to-ctm ark:- - | int2sym.pl -f 5 {lang}/words.txt > lists/words.ctm
        """
        self.run("bash", "-c", script)
        return results / "lists"

    def heard(self, model, wavs, **options):
        return self.decode(self.graph(self.export(model, **options)), wavs) / "text"


def in_words(numbered, lang):
    words = {
        number: word for word, number in map(str.split, (lang / "words.txt").read_text("utf-8").splitlines())
    }
    return "".join(
        f"{name} {' '.join(map(words.get, ids))}\n" for name, *ids in map(str.split, numbered.splitlines())
    )
