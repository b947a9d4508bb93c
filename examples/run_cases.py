#!/usr/bin/env python3
"""Runs exported conformance cases against a Python codec. It needs no Rust.

usage: run_cases.py CASES ENCODING [MODULE]

CASES is what `bibcodec export SET --as cases` wrote. MODULE is imported first, to register the
encoding. To test something else than a Python codec, replace `convert`.
"""

import csv
import importlib
import re
import sys
import unicodedata

# The file spells a byte as \xHH, a character as \u{H} and any Private Use character as \P.
ESCAPE = re.compile(r"\\x(..)|\\u\{(\w+)\}|\\P|(.)")
PRIVATE_USE = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff]")


def parse(cell: str) -> bytes:
    def part(match: re.Match[str]) -> bytes:
        if match[1]:
            return bytes.fromhex(match[1])
        return (match[3] or chr(int(match[2] or "E000", 16))).encode()

    return b"".join(map(part, ESCAPE.finditer(cell)))


def convert(data: bytes, direction: str, encoding: str) -> bytes | None:
    """The converter under test. It gives None for input that it refuses."""
    try:
        if direction == "decode":
            return data.decode(encoding).encode()
        return data.decode().encode(encoding)
    except UnicodeError:
        return None


def is_same(first: bytes, second: bytes, direction: str, encoding: str) -> bool:
    """Text counts in any normalization form, and bytes with escape sequences by what they say."""
    if direction == "encode" and b"\x1b" not in first + second:
        return first == second
    read_as = "utf-8" if direction == "decode" else encoding
    texts = (unicodedata.normalize("NFD", it.decode(read_as, "replace")) for it in (first, second))
    return len({PRIVATE_USE.sub("\ue000", text) for text in texts}) == 1


def passes(case: dict[str, str], encoding: str) -> bool:
    direction, times = case["direction"], int(case["options"].removeprefix("repeat=") or 1)
    output = convert(parse(case["input"]) * times, direction, encoding)
    expected = case["expected"].split(" | ")
    if output is None:
        return "error" in expected
    right = (parse(value) * times for value in expected if value != "error")
    return any(is_same(value, output, direction, encoding) for value in right)


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    path, encoding, *modules = sys.argv[1:]
    for module in modules:
        importlib.import_module(module)
    with open(path, encoding="ascii", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        # Options that start with -- are bibcodec's own.
        cases = [case for case in rows if not case["options"].startswith("--")]
    failed = [case for case in cases if not passes(case, encoding)]
    for case in failed:
        print(case["level"], case["rule"], case["direction"], case["input"], sep="\t")
    print(f"{len(cases) - len(failed)} of {len(cases)} cases pass")
    sys.exit(any(case["level"] == "shall" for case in failed))


if __name__ == "__main__":
    main()
