#!/usr/bin/env python3
"""How often does `bibcodec convert`, with no flags, get a record right when its label is true, and when it is not?

usage: labels.py BIBCODEC TEXTS.tsv... [--details]

Each line of a text file is one real record: its subfields in Unicode, parted by tabs. The trial writes them in each
encoding that can hold them, under each label. It converts them in files of 40, one at a time, and mixed: every eighth
record of a truly labelled file is in another encoding. A record comes out right, or is reported (by an error or a
warning that names it), or is garbled in silence. A report on a record that came out right is needless.
"""

import collections
import re
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path

Record = list[str]
FILE, FILES, ALONE = 40, 4, 40
CODE_PAGES = ["cp1252", "cp850", "mac_roman", "cp1250", "iso8859_2", "cp1251", "koi8_r", "cp866"]
WESTERN = set("àáâãäåçèéêëìíîïñòóôõöøùúûüßœæ")
CENTRAL = set("ąćčďęěľĺłńňőřŕśšťůűźżž")


def table(cells: str) -> dict[str, int]:
    return {chr(int(code, 16)): int(byte, 16) for byte, code in re.findall(r"(\w\w):(\w+)", cells)}


ANSEL = table(
    "A1:141 A2:D8 A3:110 A4:DE A5:C6 A6:152 A7:2B9 A8:B7 AA:AE AE:2BC B0:2BB B1:142 B2:F8 B3:111 B4:FE B5:E6 B6:153 B7:2BA"
    " B8:131 B9:A3 BA:F0 C0:B0 C3:A9 C5:BF C6:A1 E1:300 E2:301 E3:302 E4:303 E5:304 E6:306 E7:307 E8:308 E9:30C EA:30A"
    " EE:30B F0:327 F1:328 F2:323 F6:332 F7:326 F9:32E"
)
ISO5426 = table(
    "A1:A1 A3:A3 AB:AB AD:A9 B7:B7 BB:BB BD:2B9 BE:2BA BF:BF C1:300 C2:301 C3:302 C4:303 C5:304 C6:306 C7:307 C8:308 CA:30A"
    " CD:30B CF:30C D0:327 D2:326 D3:328 D5:32E D6:323 E1:C6 E2:110 E8:141 E9:D8 EA:152 F1:E6 F2:111 F5:131 F8:142 F9:F8"
    " FA:153 FB:DF"
)


def marks_first(cells: dict[str, int], text: str) -> bytes:
    """Raises KeyError for what the set lacks, and for stacked marks, whose order is not at issue here."""
    out, marks = bytearray(), 0
    for char in unicodedata.normalize("NFD", text):
        marks = marks + 1 if unicodedata.combining(char) else 0
        if marks > 1 or (marks and not out):
            raise KeyError(char)
        out.insert(len(out) - marks, ord(char) if char.isascii() else cells[char])
    return bytes(out)


def encode(name: str, record: Record) -> list[bytes] | None:
    cells = {"ansel": ANSEL, "iso5426": ISO5426}.get(name)
    try:
        return [marks_first(cells, text) if cells else text.encode(name) for text in record]
    except (KeyError, UnicodeError):
        return None


def iso2709(leader: bytes, fields: list[tuple[bytes, bytes]]) -> bytes:
    directory = body = b""
    for tag, field in fields:
        directory += tag + b"%04d%05d" % (len(field) + 1, len(body))
        body += field + b"\x1e"
    base = 25 + len(directory)
    return (
        b"%05d%s%05d%s" % (base + len(body) + 1, leader[:7], base, leader[7:])
        + directory
        + b"\x1e"
        + body
        + b"\x1d"
    )


def marc21(coding: bytes) -> Callable[[list[list[bytes]]], bytes]:
    fixed = (b"008", b"200101s2020    xx            000 0 und d")
    return lambda records: b"".join(
        iso2709(
            b"nam " + coding + b"22 a 4500",
            [(b"001", b"R%dX" % n), fixed] + [(b"500", b"  \x1fa" + text) for text in texts],
        )
        for n, texts in enumerate(records)
    )


def unimarc(codes: bytes) -> Callable[[list[list[bytes]]], bytes]:
    general = (b"100", b"  \x1fa20200101d2020    u  y0undy" + codes + b"    ba")
    return lambda records: b"".join(
        iso2709(
            b"nam  22   450 ",
            [(b"001", b"R%dX" % n), general] + [(b"300", b"  \x1fa" + text) for text in texts],
        )
        for n, texts in enumerate(records)
    )


def gedcom(char: bytes) -> Callable[[list[list[bytes]]], bytes]:
    def write(records: list[list[bytes]]) -> bytes:
        people = b"".join(b"0 @R%dX@ INDI\n1 NAME %s\n" % (n, texts[0]) for n, texts in enumerate(records))
        return b"0 HEAD\n1 GEDC\n2 VERS 5.5.1\n1 CHAR " + char + b"\n" + people + b"0 TRLR\n"

    return write


# The label, how a file under it is written, and the encoding that makes it true.
LABELS = [
    ("MARC 21 blank", marc21(b" "), "ansel"),
    ("MARC 21 a", marc21(b"a"), "utf8"),
    ("UNIMARC 0103", unimarc(b"0103"), "iso5426"),
    ("UNIMARC 50", unimarc(b"50  "), "utf8"),
    ("GEDCOM ANSEL", gedcom(b"ANSEL"), "ansel"),
    ("GEDCOM UTF-8", gedcom(b"UTF-8"), "utf8"),
    ("GEDCOM ANSI", gedcom(b"ANSI"), "cp1252"),
]


def texts_of(output: bytes, is_gedcom: bool) -> list[Record]:
    text = unicodedata.normalize("NFC", output.decode("utf-8", "replace"))
    if is_gedcom:
        return [[name] for name in re.findall(r"(?m)^1 NAME (.*)$", text)]
    return [[field[4:] for field in record.split("\x1e")[3:-1]] for record in text.split("\x1d")[:-1]]


def outcomes(program: str, data: bytes, truths: list[Record]) -> Iterator[str]:
    done = subprocess.run([program, "convert"], input=data, capture_output=True, check=False, timeout=60)
    got = texts_of(done.stdout, data.startswith(b"0 HEAD"))
    named = {int(n) for n in re.findall(rb"(?m)^(?:error|warning).*?R(\d+)X", done.stderr)}
    for n, truth in enumerate(truths):
        is_right = len(got) == len(truths) and got[n] == truth
        if is_right:
            yield "right"
            if n in named:
                yield "needless"
        else:
            yield "reported" if n in named or (done.returncode and not got) else "silent"


def is_natural(encoding: str, record: Record) -> bool:
    """Nobody keeps French in a Central European code page, so those are for records that need them."""
    letters = set("".join(record).lower())
    if encoding in ("cp1250", "iso8859_2"):
        return bool(letters & CENTRAL)
    if encoding in ("cp1251", "koi8_r", "cp866"):
        return "а" in letters
    return encoding not in CODE_PAGES or bool(letters & WESTERN)


def name_of(record: Record) -> Record:
    """A family tree has far less text to go by: one short name."""
    return [text for text in record if not text.isascii() and len(text) <= 60 and "@" not in text][:1]


def trial(program: str, corpora: dict[str, list[Record]]) -> dict[tuple[str, ...], collections.Counter[str]]:
    counts: dict[tuple[str, ...], collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for corpus, whole in corpora.items():
        for label, write, honest in LABELS:
            is_gedcom = label.startswith("GEDCOM")
            records = [name for name in map(name_of, whole) if name] if is_gedcom else whole
            sound = [(data, r) for r in records if (data := encode(honest, r))][:FILE]
            for encoding in ["utf8", "ansel"] + ["iso5426"] * (not is_gedcom) + CODE_PAGES:
                pairs = [
                    (data, r) for r in records if is_natural(encoding, r) and (data := encode(encoding, r))
                ]
                if len(pairs) < FILE:
                    continue
                truth = "true" if encoding == honest else "false"
                files = [
                    pairs[at : at + FILE] for at in range(0, min(len(pairs) - FILE + 1, FILE * FILES), FILE)
                ]
                alone = [[pair] for pair in pairs[-ALONE * (4 if encoding == honest else 1) :]]
                mixed = (
                    [[pairs[-n] if n % 8 == 7 else pair for n, pair in enumerate(sound)]]
                    if sound and encoding != honest
                    else []
                )
                for size, groups in (("file", files), ("alone", alone), ("mixed", mixed)):
                    for group in groups:
                        results = outcomes(program, write([data for data, _ in group]), [r for _, r in group])
                        counts[truth, size, corpus, label, encoding].update(results)
    return counts


# For each kind of run: the least share that is right, and the most that is silent or needlessly reported, in percent.
TARGETS = {
    ("true", "file"): (100.0, 0.0, 0.2),
    ("true", "alone"): (99.9, 0.05, 1.0),
    ("false", "file"): (99.8, 0.05, 100.0),
    ("false", "alone"): (97.0, 1.5, 100.0),
    ("false", "mixed"): (98.5, 0.4, 100.0),
}


def report(counts: dict[tuple[str, ...], collections.Counter[str]], details: bool) -> bool:
    if details:
        for key, count in sorted(counts.items()):
            if set(count) != {"right"}:
                print(*key, dict(count), sep="\t")
    holds, summary = True, []
    for kind, (right, silent, needless) in TARGETS.items():
        total = sum((count for key, count in counts.items() if key[:2] == kind), collections.Counter[str]())
        records = total["right"] + total["reported"] + total["silent"]
        share = {name: 100 * total[name] / records for name in ("right", "reported", "silent", "needless")}
        ok = share["right"] >= right and share["silent"] <= silent and share["needless"] <= needless
        holds &= ok
        figures = ", ".join(f"{value:.2f}% {name}" for name, value in share.items())
        print(f"{kind[0]} label, {kind[1]}: {records} records, {figures}: {'holds' if ok else 'falls short'}")
        summary.append(f"{kind[0]} {kind[1]} {share['right']:.1f}/{share['silent']:.1f}")
    print("% right/silent:", ", ".join(summary))
    return holds


def read(names: list[str]) -> dict[str, list[Record]]:
    paths = [Path(name) for name in names]
    return {
        path.stem: [line.split("\t") for line in path.read_text("utf-8").split("\n") if line]
        for path in paths
    }


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--details"]
    if len(arguments) < 2:
        sys.exit(__doc__)
    sys.exit(not report(trial(arguments[0], read(arguments[1:])), "--details" in sys.argv))


if __name__ == "__main__":
    main()
