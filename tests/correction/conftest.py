import io

import pytest

from lmtools import Text
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.correction.models import models_of
from lmtools.correction.transcript import Transcript
from lmtools.ngram.model_files import load_model

TERMS = """
仮想環境,かそうかんきょう
Python,パイソン
Python3,パイソンスリー
R&D,アールアンドディー
Beautiful Soup,ビューティフルスープ
非同期処理,ひどうきしょり
見えない化,みえないか
第二世代,だいにせだい
𠮷野屋,よしのや
"""


@pytest.fixture(scope="session")
def models():
    return models_of(None, load_model("everyday"), UserDictionary.read(Text(TERMS)))


@pytest.fixture(scope="session")
def corrected(models):
    def correct(content, boldness=1):
        data = content if isinstance(content, bytes) else content.encode()
        result, _ = Transcript(Text(io.BytesIO(data))).corrected(models, boldness)
        return result if isinstance(content, bytes) else result.decode()

    return correct
