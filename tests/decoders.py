"""Running the real Julius, Kaldi's arpa2fst and KenLM on files."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from lmtools.audio.starter.julius_process import segment_kit_folder

KIT = segment_kit_folder() or Path("PySegmentKit")
SAMPLE_WAV = KIT / "wav" / "sample.wav"
ACOUSTIC_MODELS = {
    "ptm": ["-h", KIT / "models" / "hmmdefs_ptm_gid.binhmm", "-hlist", KIT / "models" / "logicalTri"],
    "mono": ["-h", KIT / "models" / "hmmdefs_monof_mix16_gid.binhmm"],
}


@cache
def why_julius_cannot_run():
    try:
        (KIT / "bin" / "linux" / "julius").chmod(0o755)
        done = subprocess.run(
            [KIT / "bin" / "linux" / "julius", "-setting"], capture_output=True, check=False
        )
    except OSError as error:
        return f"Julius needs pysegmentkit on Linux x86-64: {error}"
    return (
        "" if b"JuliusLib" in done.stdout + done.stderr else "Julius needs libpulse0, libasound2 and libgomp1"
    )


needs_julius = pytest.mark.skipif(bool(why_julius_cannot_run()), reason=why_julius_cannot_run())
SCLITE = shutil.which("sclite", path=f"{os.environ['PATH']}:/usr/lib/sctk/bin")


def julius(*options, wavs=(SAMPLE_WAV,), model="ptm", encoding="utf-8"):
    """Julius's log."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "list").write_text("".join(f"{wav}\n" for wav in wavs))
        line = [
            KIT / "bin" / "linux" / "julius",
            *ACOUSTIC_MODELS[model],
            *options,
            "-input",
            "rawfile",
            "-filelist",
            "list",
        ]
        done = subprocess.run(list(map(str, line)), cwd=folder, capture_output=True, check=False)
    return (done.stdout + done.stderr).decode(encoding, "replace")


def complaints(log):
    """Julius itself needs <s> at -99, and announces what it does with that."""
    lines = re.findall(r"^(?:warning|error).*", log, re.MULTILINE | re.IGNORECASE)
    return [line for line in lines if not re.search(r'prob of "-99"|assigining value|strip: ', line)]


def _python(program, *arguments):
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)], capture_output=True, check=False
    )


def arpa2fst(arpa, fst, symbols):
    """In a process of its own, since it aborts on bad input."""
    program = "import sys, kaldilm; a = sys.argv; kaldilm.arpa2fst(a[1], a[2], write_symbol_table=a[3])"
    return _python(program, arpa, fst, symbols)


def kenlm_loads(arpa):
    return _python("import sys, kenlm; kenlm.Model(sys.argv[1])", arpa).returncode == 0
