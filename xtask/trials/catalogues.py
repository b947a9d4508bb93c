#!/usr/bin/env python3
"""How often does `bibcodec convert`, with no flags, get whole real records right, in each script?

usage: catalogues.py BIBCODEC FOLDER [--details]

FOLDER has MARC 21 records in UTF-8, with their language codes, numbers and signs. They are converted as they are and
from MARC-8, where the label is true, and from the code pages of their country under the label of MARC-8, where it is
false. Each goes once in its whole file and, for a sample, once alone. The outcomes are those of `labels.py`.
Last, they go through `--repair`, which should change only the handful that really are garbled.
"""

import collections
import gzip
import random
import re
import subprocess
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import labels

Fields = list[tuple[bytes, bytes]]
ALONE = 100
CODE_PAGES = {
    "government": ["cp1252"],
    "canadian": ["cp1252", "iso8859_15", "cp850"],
    "czech": ["cp1250", "iso8859_2", "cp852"],
    "polish": ["cp1250", "iso8859_2", "cp852"],
    "greek": ["cp1253", "iso8859_7"],
    "arabic": ["cp1256", "iso8859_6"],
    "hebrew": ["cp1255"],
    "japanese": ["cp932", "euc_jp"],
    "korean": ["cp949"],
}
# For each kind of run: the least share that is right, and the most that is silent or needlessly reported, in percent.
labels.TARGETS = {
    ("true", "file"): (100.0, 0.0, 0.05),
    ("true", "alone"): (99.9, 0.0, 0.5),
    ("false", "file"): (99.8, 0.02, 0.5),
    ("false", "alone"): (97.0, 0.8, 100.0),
    ("true", "--repair"): (99.85, 0.15, 0.15),
}


def split(data: bytes) -> list[bytes]:
    return [record + b"\x1d" for record in data.split(b"\x1d")[:-1]]


def fields(record: bytes) -> Fields:
    base = int(record[12:17])
    return list(
        zip(
            [record[at : at + 3] for at in range(24, base - 1, 12)],
            record[base:].split(b"\x1e"),
            strict=False,
        )
    )


def text_of(record: bytes) -> list[str]:
    """Without the indicators, since a nonfiling count may change."""
    return [
        unicodedata.normalize("NFC", field[2:].decode("utf-8", "replace"))
        for tag, field in fields(record)
        if tag != b"066"
    ]


def in_code_page(record: bytes, encoding: str) -> tuple[bytes, list[str]]:
    """The record without the fields that the code page cannot hold, and its text."""
    kept, truth = [], []
    for tag, field in fields(record):
        text = unicodedata.normalize("NFC", field.decode())
        if (data := text.encode(encoding, "replace")).decode(encoding) == text:
            kept.append((tag, data))
            truth.append(text[2:])
    return labels.iso2709(record[5:9] + b" 22" + record[17:24], kept), truth


def convert(program: str, data: bytes, *flags: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(
        [program, "convert", *flags], input=data, capture_output=True, check=False, timeout=120
    )


def in_marc8(program: str, data: bytes) -> bytes:
    return b"".join(
        record for record in split(convert(program, data, "-t", "marc8").stdout) if record[9:10] == b" "
    )


def outcomes(program: str, pairs: list[tuple[bytes, list[str]]], *flags: str) -> Iterator[str]:
    done = convert(program, b"".join(data for data, _ in pairs), *flags)
    got = split(done.stdout)
    named = {int(n) - 1 for n in re.findall(rb"(?m)^(?:error|warning).*?record (\d+)", done.stderr)}
    for n, (data, truth) in enumerate(pairs):
        if data.isascii() and b"\x1b" not in data:
            continue
        if len(got) == len(pairs) and text_of(got[n]) == truth:
            yield from ["right"] + ["needless"] * (n in named)
        else:
            yield "reported" if n in named or (done.returncode and not got) else "silent"


def trial(program: str, folder: Path) -> dict[tuple[str, ...], collections.Counter[str]]:
    counts: dict[tuple[str, ...], collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for path in sorted(folder.glob("*.mrc.gz")):
        name, records = path.name.split(".")[0], split(gzip.decompress(path.read_bytes()))[:5000]
        marc8 = in_marc8(program, b"".join(records))
        runs = {
            ("true", "utf8"): [(record, text_of(record)) for record in records],
            ("true", "marc8"): list(
                zip(
                    split(marc8),
                    map(text_of, split(convert(program, marc8, "-f", "marc8").stdout)),
                    strict=True,
                )
            ),
            **{
                ("false", page): [in_code_page(record, page) for record in records[:900]]
                for page in CODE_PAGES.get(name, [])
            },
        }
        counts["true", "--repair", name].update(outcomes(program, runs["true", "utf8"], "--repair"))
        for (truth, encoding), pairs in runs.items():
            counts[truth, "file", name, encoding].update(outcomes(program, pairs))
            marked = [pair for pair in pairs if not pair[0].isascii()]
            for pair in random.Random(1).sample(marked, min(ALONE, len(marked))):
                counts[truth, "alone", name, encoding].update(outcomes(program, [pair]))
    return counts


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--details"]
    if len(arguments) != 2:
        sys.exit(__doc__)
    folder = Path(arguments[1])
    sys.exit(not labels.report(trial(arguments[0], folder), "--details" in sys.argv))


if __name__ == "__main__":
    main()
