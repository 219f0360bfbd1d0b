"""One short conversation, as each program and service writes it."""

import io
import json
import zipfile
from xml.sax.saxutils import escape

# Each turn's speaker, start, end and text.
TURNS = [
    ("Ann", 1, 2, "Good day."),
    ("Ben", 3, 4, "Note: we met at 10:30."),
    ("Ann", 5, 6, "Yes."),
    ("Ben", 7, 8, "And then?"),
]
UNTIMED = [(who, text) for who, _, _, text in TURNS]
TIMED = [(who, text, (start + end) / 2) for who, start, end, text in TURNS]


def written(pattern, above="", below=""):
    rows = (
        pattern.format(who=who, a=start, b=end, text=text, n=n, id=who[0])
        for n, (who, start, end, text) in enumerate(TURNS, 1)
    )
    return above + "".join(rows) + below


DIALOGUES = {
    "typed": written("{who}: {text}\n"),
    "typed, with a title": written("{who}:\t{text}\n\n", "Interview 4\n\n"),
    "typed, with fields": written("{who}: {text}\n", "Interviewer: Ann Lee\nDate: 3 May\n\n"),
    "names above": written("{who}:\n{text}\n\n"),
    "bare names above": written("{who}\n{text}\n\n"),
    "names in brackets": written("[{who}] {text}\n"),
    "names before tabs": written("{who}\t{text}\n"),
    "French spacing": written("{who}\u00a0: {text}\n"),
    "Otter": written(
        "{who}  0:0{a}  \n{text}\n\n",
        "A talk\nThu, 3/4 10:00AM • 0:10\n\nSUMMARY KEYWORDS\nday, met\n\nSPEAKERS\nAnn, Ben\n\n",
        "Transcribed by https://otter.ai\n",
    ),
    "Rev": written("{who} (00:0{a}):\n{text}\n\n"),
    "Rev, older": written("{who}: (00:0{a})\n{text}\n\n"),
    "Rev, in columns": written("{who}:\t00:0{a}\t{text}\n"),
    "Teams": written(
        "\n{who}   0:0{a}\n{text}\n",
        "Talk-Meeting Recording\nMay 3, 2024, 1:47PM\n10s\n\nAnn started transcription\n",
        "\nAnn stopped transcription\n",
    ),
    "Zoom": written("[{who}] 14:02:0{a}\n{text}\n\n"),
    "Zoom, older": written("14:02:0{a} {who}: {text}\n"),
    "Word": written("00:00:0{a} {who}\n{text}\n", "Audio file\ntalk.mp3\nTranscript\n"),
    "Descript": written("[00:00:0{a}] **{who}:** {text}\n\n"),
    "Sonix": written("{who}: [00:00:0{a}] {text}\n\n"),
    "Trint": written("{who} [00:00:0{a}] {text}\n\n"),
    "TranscribeMe": written("{who} 00:00:0{a}.717 {text}\n\n"),
    "Happy Scribe": written("[00:00:0{a}.000] - {who}\n{text}\n\n"),
    "MacWhisper": written("{who}\n00:0{a}\n{text}\n\n"),
    "f4": written("{who}: {text} #00:00:0{b}-5#\n\n"),
    "WhisperX": written("[{who}]: {text}\n"),
    "stamps in round brackets": written("(0:0{a}) {who}: {text}\n"),
    "an excerpt": written("12:0{a} {who}: {text}\n"),
    "Meet": written(
        "{who}: {text}\n",
        "May 3, 2025\nTalk - Transcript\n00:00:00\n \n",
        " \nTranscription ended after 00:00:09\n",
    ),
    "Teams, copied": written(
        "{id}L\n\n{who}\n0 minutes {a} seconds0:0{a}\n{who} 0 minutes {a} seconds\n{text}\n",
        "AI-generated content may be incorrect\n\n",
        "Ben Fox left the meeting\n",
    ),
    "Rev, with links": written("{who} ([00:0{a}](https://example.org/a?ts={a}.0)):\n{text}\n\n"),
    "Trint, with lengths": written("[00:00:0{a}] {who}: {text} [00:00:0{b}][1.0]\n\n"),
    "Fathom": written("@0:0{a} - {who}\n{text}\n\n"),
    "Transana": written("¤<{a}000>{who}: {text}\n"),
    "ELAN, traditional": written("{who}    {text}\nTC     00:00:0{a}.000 - 00:00:0{b}.000\n\n"),
    "numbered lines": written("0{n}  {who}:  {text}\n"),
    "no space": written("{who}:{text}\n", below="[End of Audio]\n"),
    "stamps after": written("{who}: {text} (00:0{b})\n"),
    "bare stamps after": written("{who}: {text} 00:00:0{b}\n"),
    "time of day": written("[9:0{a} AM] {who}: {text}\n"),
    "stamps with dots": written("[00.00.0{a}] {who}: {text}\n"),
    "with a cast": written(
        "{who}: {text}\n\n", "Project\nInterviewee: Ben Fox\nInterviewer: Ann Lee\n\n"
    ),
    "with a key": written("{who}: {text}\n", "Ann: Interviewer\nBen: Participant\n"),
    "a table": written("{who}\t{text}\n", "Interview 4\nSpeaker\tText\n"),
    "a table with times": written(
        "{n}\t0:0{a}.0 - 0:0{b}.0\t{text}\t{who}\n", "\tTimespan\tContent\tSpeaker\n"
    ),
    "name and stamp in brackets": written("[{who} 00:0{a}] {text}\n"),
    "stamp and name in brackets": written("[0:0{a}, {who}]\n{text}\n\n"),
    "stamps between": written("00:00:0{a}\n\n{who}: {text}\n\n"),
}
RANGES = {
    "Whisper": written("[00:0{a}.000 --> 00:0{b}.000]  {who}: {text}\n"),
    "whisper.cpp": written("[00:00:0{a}.000 --> 00:00:0{b}.000]   [{who}]: {text}\n"),
    "seconds": written("[{a}.00 - {b}.00] {who}: {text}\n"),
    "faster-whisper": written("[{a}.00s -> {b}.00s] {who}: {text}\n"),
    "Teams": written("0:0:{a}.0 --> 0:0:{b}.0\n{who}\n{text}\n"),
    "Premiere": written("00:00:0{a}:00 - 00:00:0{b}:00\n{who}\n{text}\n\n"),
    "CallHome": written("{a}.00 {b}.00 {who}: {text}\n\n", "# t.sph\n\n").replace(" at", "\n at"),
    "names and times": written("{who} {a}.0 {b}.0 {text}\n"),
    "STM": written(
        "t 1 {who} {a}.0 {b}.0 <o,f0,female> {text}\n",
        ";; a remark\nt 1 inter_segment_gap 0.0 1.0\n",
        "t 1 Ann 8.0 9.0 <o,,> ignore_time_segment_in_scoring\n",
    ).replace("Yes.", "{ Yes. / Yeah. } { @ / um }"),
    "SubViewer": written("0:00:0{a}.000,0:00:0{b}.000\n{who}: {text}\n\n"),
    "SubRip": written("{n}\n00:00:0{a},000 --> 00:00:0{b},000\n{who}: {text}\n\n"),
    "WebVTT, with a title": written(
        "{n}\n00:00:0{a}.000 --> 00:00:0{b}.000\n{who}: {text}\n\n", "Talk 4\n\nWEBVTT\n\n"
    ),
}
SUBTITLES = {
    "Webex": written('{n} "{who}" (71)\n00:0{a}.000 --> 00:0{b}.000\n{text}\n\n', "WEBVTT\n\n"),
    "Zoom": written("{n}\n00:00:0{a}.000 --> 00:00:0{b}.000\n{who}: {text}\n\n", "WEBVTT\n\n"),
    "Teams": written("ab-1/{n}-0\n0:0:{a}.0 --> 0:0:{b}.0\n<v {who}>{text}</v>\n\n", "WEBVTT\n\n"),
    "WhisperX": written("00:0{a}.000 --> 00:0{b}.000\n[{who}]: {text}\n\n", "WEBVTT\n\n"),
    "names above": written("00:0{a}.000 --> 00:0{b}.000\n{who}\n{text}\n\n", "WEBVTT\n\n"),
    "spaces between": written(
        "{n}x\n00:0{a}.000 --> 00:0{b}.000\n{who}: {text}\n \n", "WEBVTT\n\n"
    ),
}
TABLES = {
    "FAVE": written("{id}\t{who}\t{a}.0\t{b}.0\t{text}\n"),
    "FAVE, numbered": written("{a}\t{who}\t{a}\t{b}\t{text}\n")
    .replace("5\tA", "1\tA")
    .replace("7\tB", "3\tB"),
    "FAVE, with titles": written(
        "{id}\t{who}\t{a}\t{b}\t{text}\n", "ID\tName\tOnset\tOffset\tText\n"
    ),
    "decimal commas": written('{id}\t{who}\t{a},0\t{b},0\t"{text}"\n'),
    "ELAN": written(
        "{who}\t\t00:00:0{a}.000\t{a}.0\t00:00:0{b}.000\t{b}.0\t00:00:01.0\t1.0\t{text}\n"
    ),
    "ELAN, milliseconds": written(
        "{who}\t{a}000\t{b}000\t1000\t{text}\tt.eaf\n", '"#file:///t.wav"\n\n'
    ),
    "ELAN, three notations": written(
        "{who}\t0:00:0{a}.0\t{a}.0\t{a}000\t0:00:0{b}.0\t{b}.0\t{b}000\t{text}\n"
    ),
    "ELAN, translated": written(
        "tx@{id}\t{who}\t{a}.0\t{b}.0\t{text}\nft@{id}\t{who}\t{a}.0\t{b}.0\tsí\n"
    ),
    "ELAN, a column a tier": "Begin Time - msec\tEnd Time - msec\tDuration - msec\tAnn\tBen\tref\n"
    + "".join(f"{a}000\t{b}000\t1000\t{'' if w == 'Ann' else chr(9)}{t}\n" for w, a, b, t in TURNS),
    "Praat": written("{a}.0\t{who}\t{text}\t{b}.0\n", "tmin\ttier\ttext\ttmax\n"),
    "R": written("{who}\t{a}e+03\t{b}000.0\t{text}\n"),
    "commas": written("{id},{who},{a}.0,{b}.0,{text}\n"),
    "uneven names": written("{who}\t{a}.0\t{b}.0\t{text}\n").replace("Ann\t5", "ANN\t5"),
    "times first": written("{a}.0\t{b}.0\t{who}\t{text}\n"),
    "whisper.cpp": written('{a}000,{b}000,{who},"{text}"\n', "start,end,speaker,text\n"),
    "CORAAL": written(
        "{n}\t{who}\t{a}.0\t{text}\t{b}.0\n", "Line\tSpkr\tStTime\tContent\tEnTime\n"
    ),
    "Amazon": written(
        "{a}.0,{b}.0,{who},{text}\n", "start_time,end_time,speaker_label,transcript\n"
    ),
    "German": written("{who};{a},0;{b},0;{text}\n", "Sprecher;Beginn;Ende;Text\n"),
    "names in the text": written("{a}000\t{b}000\t{who}: {text}\n", "start\tend\ttext\n"),
    "spreadsheet": written("{who};{a},0;{b},0;{text}\n", "sep=;\nSpeaker;Start (s);End (s);Text\n"),
}
WHISPER = {
    name: json.dumps(
        {
            "text": "all of it",
            member: [{"speaker": w, "text": f" {t}"} | times(a, b) for w, a, b, t in TURNS],
        }
    )
    for name, member, times in [
        ("WhisperX", "segments", lambda a, b: {"start": a, "end": b, "words": [{"word": "x"}]}),
        (
            "whisper.cpp",
            "transcription",
            lambda a, b: {"offsets": {"from": a * 1e3, "to": b * 1e3}},
        ),
        ("AssemblyAI", "utterances", lambda a, b: {"start": a * 1000, "end": b * 1000}),
        ("durations", "segments", lambda a, b: {"start": a, "duration": b - a}),
        ("strings", "segments", lambda a, b: {"start_time": f"{a}.0", "end_time": f"0:0{b}"}),
        ("transformers", "chunks", lambda a, b: {"timestamp": [a, b]}),
    ]
}
CHAT = written(
    "*{who}:\t{text} \x15{a}000_{b}000\x15\n%com:\tlooks up,\n\tand down\n",
    "@UTF8\n@Begin\n@Participants:\tAnn Adult,\n\tBen Child\n",
    "@End\n",
)


def elan_tier(name, rows, **attributes):
    """Rows of a start, an end and a text are aligned. The others have their parent's id."""
    keys = "".join(f' {key}="{value}"' for key, value in attributes.items())
    notes = []
    for n, (*place, text) in enumerate(rows):
        kind, where = "REF_ANNOTATION", f'ANNOTATION_REF="{place[0]}"'
        if len(place) == 2:
            kind, where = (
                "ALIGNABLE_ANNOTATION",
                'TIME_SLOT_REF1="t{}" TIME_SLOT_REF2="t{}"'.format(*place),
            )
        value = f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>"
        notes.append(
            f'<ANNOTATION><{kind} ANNOTATION_ID="{name}{n}" {where}>{value}</{kind}></ANNOTATION>'
        )
    return f'<TIER TIER_ID="{name}"{keys}>{"".join(notes)}</TIER>\n'


def elan_document(*tiers, header=""):
    """The slot `tN` is at N seconds, and `tX` and `tY` have no time."""
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{n}000"/>' for n in range(10))
    slots += '<TIME_SLOT TIME_SLOT_ID="tX"/><TIME_SLOT TIME_SLOT_ID="tY"/>'
    order = f"<TIME_ORDER>{slots}</TIME_ORDER>"
    body = f"<HEADER>{header}</HEADER>{order}{''.join(tiers)}"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT>{body}</ANNOTATION_DOCUMENT>'
    )


def turns_of(speaker):
    return [(start, end, text) for who, start, end, text in TURNS if who == speaker]


ELAN = elan_document(
    *(elan_tier(f"tx@{who[0]}", turns_of(who), PARTICIPANT=who) for who in ("Ann", "Ben")),
    elan_tier("español", [("tx@A0", "Buenos días.")], PARENT_REF="tx@A", PARTICIPANT="Ann"),
)


def paragraphs(text):
    runs = (line.replace("\t", "</w:t><w:tab/><w:t>") for line in escape(text).split("\n"))
    return "".join(f"<w:p><w:r><w:t>{run}</w:t></w:r></w:p>" for run in runs)


def word_document(body):
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        document = f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
        archive.writestr(zipfile.ZipInfo("word/document.xml"), document, zipfile.ZIP_DEFLATED)
    return file.getvalue()
