#!/usr/bin/env python3
"""Does `bibcodec convert --repair` undo an earlier wrong conversion, and leave sound text alone?

usage: repair.py BIBCODEC TEXTS.tsv...

Real records are garbled as other programs garble them, and written as valid UTF-8 under a true label. In each file,
every fourth record is garbled. A sound record that changes is harmed.
"""

import collections
import subprocess
import sys
import unicodedata

from labels import ANSEL, Record, encode, marc21, read, texts_of

AS_ANSEL = {byte: char for char, byte in ANSEL.items()} | {
    0xA9: "♭",
    0xAB: "±",
    0xC2: "℗",
    0xC4: "♯",
    0xC1: "ℓ",
    0xBC: "ơ",
}
RESTORED, HARMED = 97.0, 0.02


def read_as_ansel(data: bytes) -> str:
    text = marks = ""
    for byte in data:
        char = chr(byte) if byte < 0x80 else AS_ANSEL[byte]
        text, marks = (text, marks + char) if unicodedata.combining(char) else (text + char + marks, "")
    if marks:
        raise KeyError(marks)
    return unicodedata.normalize("NFC", text)


def garble(truth: str, reading: str, record: Record) -> Record | None:
    """None if the wrong reading would have lost bytes, which no repair brings back."""
    try:
        return [
            read_as_ansel(data) if reading == "ansel" else data.decode(reading)
            for data in encode(truth, record) or []
        ] or None
    except (KeyError, UnicodeError):
        return None


MISTAKES = [
    ("utf8", "cp1252"),
    ("utf8", "latin1"),
    ("utf8", "ansel"),
    ("ansel", "latin1"),
    ("iso5426", "latin1"),
    ("iso5426", "ansel"),
]


def trial(program: str, corpora: dict[str, list[Record]]) -> bool:
    total: collections.Counter[str] = collections.Counter()
    for truth, reading in MISTAKES:
        count: collections.Counter[str] = collections.Counter()
        for records in corpora.values():
            given = [
                (n % 4 == 0 and garble(truth, reading, record)) or record for n, record in enumerate(records)
            ]
            data = marc21(b"a")([[text.encode() for text in record] for record in given])
            got = texts_of(
                subprocess.run(
                    [program, "convert", "--repair"], input=data, capture_output=True, check=False, timeout=60
                ).stdout,
                False,
            )
            for n, record in enumerate(records):
                is_right = got[n : n + 1] == [record]
                count[
                    ("sound" if is_right else "harmed")
                    if given[n] == record
                    else ("restored" if is_right else "missed")
                ] += 1
        print(f"{truth} read as {reading}: {dict(count)}")
        total += count
    restored = 100 * total["restored"] / (total["restored"] + total["missed"])
    harmed = 100 * total["harmed"] / (total["harmed"] + total["sound"])
    print(f"{restored:.2f}% of garbled records restored, {harmed:.3f}% of sound ones harmed")
    return restored >= RESTORED and harmed <= HARMED


if __name__ == "__main__":
    sys.exit(not trial(sys.argv[1], read(sys.argv[2:])) if sys.argv[2:] else __doc__)
