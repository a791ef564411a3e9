"""One model-written utterance in every format. Each has a filler, a pause, and a silence too short to be one."""

import json

SEEN = ["えー+F 今日 は <sp> 晴れ です"]
WORDS = [(0.0, 0.3, "えー"), (0.3, 0.6, "今日"), (0.65, 0.8, "は"), (1.2, 1.5, "晴れ"), (1.5, 1.9, "です")]
UNITS = [(0.0, 0.8, "(F えー)今日は"), (1.2, 1.9, "晴れです")]


def eaf(tiers):
    slots = []
    body = []
    for name, segments in tiers.items():
        body.append(f'<TIER TIER_ID="{name}">')
        for start, end, text in segments:
            first = len(slots)
            slots.append(f'<TIME_SLOT TIME_SLOT_ID="t{first}" TIME_VALUE="{start * 1000:.0f}"/>')
            slots.append(f'<TIME_SLOT TIME_SLOT_ID="t{first + 1}" TIME_VALUE="{end * 1000:.0f}"/>')
            body.append(
                f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{first}" TIME_SLOT_REF1="t{first}" '
                f'TIME_SLOT_REF2="t{first + 1}"><ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>'
                "</ALIGNABLE_ANNOTATION></ANNOTATION>"
            )
        body.append("</TIER>")
    head = ['<?xml version="1.0" encoding="UTF-8"?>', "<ANNOTATION_DOCUMENT>", "<TIME_ORDER>"]
    return "\n".join([*head, *slots, "</TIME_ORDER>", *body, "</ANNOTATION_DOCUMENT>"])


def rows(template, segments, header=""):
    """A line for each segment. The template may use {s}tart, {e}nd, {d}uration, {t}ext and {n}umber."""
    lines = [header]
    for number, (start, end, text) in enumerate(segments, 1):
        lines.append(template.format(s=start, e=end, d=end - start, t=text, n=number) + "\n")
    return "".join(lines)


def textgrid(tiers):
    """In the short form."""
    head = f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n99\n<exists>\n{len(tiers)}\n'
    return head + "".join(
        rows('{s}\n{e}\n"{t}"', segments, f'"IntervalTier"\n"{name}"\n0\n99\n{len(segments)}\n')
        for name, segments in tiers.items()
    )


_PLAIN_UNITS = [(0.0, 0.8, "えー今日は"), (1.2, 1.9, "晴れです")]
_TRN_UNIT = "{n:04} {s:09.3f}-{e:09.3f} L:"
SPOKEN = {
    "transcript": "(F えー)今日は|晴れです\n",
    "tokens": "<s> えー+F 今日 は <sp> 晴れ です </s>\n",
    "csj-trn": "%講演ID:X\n0001 00000.000-00000.800 L:\n(F えー) & (F エー)\n今日は & キョーワ\n"
    "0002 00000.700-00001.300 L:<雑音>\n0003 00001.200-00001.900 L:\n晴れです & ハレデス\n%<EOT>\n",
    "csj-trn 2": rows(_TRN_UNIT + "{t}", UNITS),
    "csj-sdb": "".join(
        f"X\t1\tX\t{unit} L:-001-001\t\t{word}\n"
        for unit, words in (
            ("0001 00000.000-00000.800", ["(F えー)", "今日", "は"]),
            ("0002 00001.200-00001.900", ["晴れ", "です"]),
        )
        for word in words
    ),
    "csj-xml": "<Talk>"
    + rows(
        '<IPU IPUStartTime="{s}" IPUEndTime="{e}" Channel="L"><LUW><SUW OrthographicTranscription="{t}"/></LUW></IPU>',
        UNITS,
    )
    + "</Talk>",
    "cejc": "luuID,startTime,endTime,speakerID,text\n1,0,1.9,IC01,(F えー)(W キョ|今日)は:(0.400)晴れ(0.1)です。\n",
    "eaf": eaf({"labels": [(0, 2, "4")], "speech": UNITS, "comment": [(0, 2, "天気の話")]}),
    "elan-tab": rows("A\t\t00:00:0{s:.3f}\t{s}\t00:00:0{e:.3f}\t{e}\t{t}", UNITS),
    "textgrid": textgrid({"A": WORDS}),
    "ctm": rows("utt1 1 {s} {d:.2f} {t} 0.9", WORDS, ";; aligned\n"),
    "kaldi": "A01_0001 えー+感動詞 今日+名詞 は+助詞 <sp> 晴れ+名詞 です+助動詞\nA01_0002\n",
    "whisper": json.dumps(
        {"text": "", "segments": [{"words": [{"word": t, "start": s, "end": e} for s, e, t in WORDS]}]}
    ),
    "whisper 2": json.dumps(
        {"text": "", "chunks": [{"timestamp": [s, e], "text": t} for s, e, t in _PLAIN_UNITS]}
    ),
    "whisper-log": rows("[00:{s:06.3f} --> 00:{e:06.3f}] {t}", _PLAIN_UNITS, "Detected language: Japanese\n"),
    "srt": rows("{n}\n00:00:{s:06.3f} --> 00:00:{e:06.3f}\n{t}\n", _PLAIN_UNITS).replace(".", ","),
    "srt 2": rows("{n}\n00:00:{s:06.3f} --> 00:00:{e:06.3f}\n{t}\n", UNITS),
    "vtt": rows("00:{s:06.3f} --> 00:{e:06.3f}\n{t}\n", _PLAIN_UNITS, "WEBVTT\n\n"),
    "ass": rows("Dialogue: 0,0:00:{s:05.2f},0:00:{e:05.2f},Default,,0,0,0,,{t}", _PLAIN_UNITS, "[Events]\n"),
    "timed": rows("{s};{e};{t}", UNITS, "Interview\n\nStart (s);End (s);Text\n").replace(".", ","),
    "timed 2": "start\tend\ttext\n0\t800\tえー今日は\n1200\t1900\t晴れです\n",
    "timed 3": rows("{s:.6f}\t{e:.6f}\t{t}", UNITS),
    "jsonl": '{"id": 1, "text": "(F えー)今日は|晴れです"}\n{"id": 2, "text": null}\n',
    "csv": 'id,text\n1,"(F えー)今日は|晴れです"\n,\n',
}

SPEECH = (
    "○山川（太）委員\u3000質問します。（拍手）\r\n\u3000\u3000〔委員長退席、\r\n代理着席〕\r\n"
    "\u3000――――\r\n\u3000以上です。（発言する者あり）"
)
RECORDS = [{"speechOrder": 0, "speech": "出席委員"}, {"speechOrder": 1, "speech": SPEECH}]
WRITTEN = {
    "text": "質問します。\n以上です。\n",
    "minutes": f"出席委員\n{SPEECH}\n",
    "diet": json.dumps([{"numberOfRecords": 2, "speechRecord": RECORDS}], indent=1),
    "diet 2": json.dumps({"meetingRecord": [{"speechRecord": RECORDS}]}, ensure_ascii=False),
    "jsonl": json.dumps([{"text": "質問します。\n\n以上です。"}]),
    "csv": 'id,本文\n1,"質問します。\n以上です。"\n',
}
