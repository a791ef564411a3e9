"""Which files of a folder are read. The texts are model-written."""

import os

import lmtools

SENTENCES = [
    f"{name}の図書館は来年の春に新しい建物へ移ります。{name}の本は二週間まで借りられます。"
    for name in "東西南北町村"
]


def names(paths):
    return sorted(map(os.path.basename, paths))


def test_prose_is_read_whatever_its_ending_and_every_other_file_is_named(write, tmp_path, command):
    read = {"README.md": "# 案内\n犬の話です。", "day2.log": f"[10:00] {SENTENCES[0]}", "day3.out": SENTENCES[1],
            "talk.f": SENTENCES[2], "only.txt.bak": SENTENCES[3], "paper.tex": "猫の話です。"}  # fmt: skip
    passed = {
        "paper.out": ("\\BOOKMARK{section.1}{はじめにおよみください}", "build files"),
        "make.log": ("gcc -O2 main.c", "build files"),
        "README.md.bak": ("# 案内\n犬の話でした。", "build files"),
        "run.py": ("print('これは読まれません')", "files of source code"),
        ".notes": (SENTENCES[4], "hidden files and folders"),
        "a.wav": (b"RIFF", "pictures and recordings"),
        "table.csv": ("年,数\n2020,3", "files of data and the like"),
    }
    for name, content in (read | {name: content for name, (content, _) in passed.items()}).items():
        write(content, f"notes/{name}")
    result = lmtools.inspect(tmp_path / "notes")
    assert names(file.path for file in result.files if file.words) == sorted(read)
    assert {os.path.basename(file.path): file.reason for file in result.passed_over} == {
        name: reason for name, (_, reason) in passed.items()
    }
    printed = command("inspect", "notes").stdout
    assert [name for name in passed if f"notes/{name}" not in printed] == []


def test_each_near_duplicate_with_text_of_its_own_is_named(write, tmp_path, command):
    text = "\n\n".join(SENTENCES)
    write(text, "notes/chapter.md")
    write(f"<p>{text}", "notes/same.html")
    write(f"<p>{text}<p>返すときは入口の箱に入れてください。夜でも使えます。", "notes/z-longer.html")
    lines = command("-q", "annotate", "notes").stderr.splitlines()
    (own,) = (line for line in lines if "its own" in line)
    assert "z-longer.html" in own
    assert "返すときは" in own
