import pytest

import lmtools
from lmtools import Settings
from lmtools.corpus.document import PAUSE_MARK, Document, SplitDocument
from lmtools.pipeline.cache import Cache


def test_a_rebuild_skips_mecab_until_the_text_changes(write, tmp_path, monkeypatch):
    def build(text, **options):
        lmtools.build(write(text), tmp_path / "lm.arpa", Settings(cache_dir=tmp_path / "cache", **options))
        return (tmp_path / "lm.arpa").read_bytes()

    expected = build("犬が走る。", no_cache=True, order=2, unit="pos")
    assert not (tmp_path / "cache").exists()
    first = build("犬が走る。")
    (entry,) = (tmp_path / "cache").iterdir()
    entry.write_bytes(entry.read_bytes()[:100])
    assert build("犬が走る。") == first

    monkeypatch.setattr("lmtools.morphology.from_documents.parse_with_terms", None)
    assert build("犬が走る。", order=2, unit="pos") == expected
    with pytest.raises(TypeError):
        build("猫が走る。")
    monkeypatch.setattr("lmtools.pipeline.cache.MAX_CACHE_BYTES", 0)
    other = write("mine", "cache/notes.words")
    build("犬が走る。")
    assert list((tmp_path / "cache").iterdir()) == [other]


def test_passages_that_differ_only_in_where_they_are_cut_have_different_entries(tmp_path):
    shards = [
        [Document(("犬", "猫"))],
        [Document(("犬猫",))],
        [Document(("犬1:猫",))],
        [Document(("犬",)), Document(("猫",))],
        [Document(("犬",)), Document(("猫",), continues=True)],
        [SplitDocument(("犬猫",))],
        [Document(("犬", PAUSE_MARK, "猫"))],
        [Document((f"犬{PAUSE_MARK!r}猫",))],
    ]
    assert len({Cache(tmp_path).entry(passages) for passages in shards}) == len(shards)
