"""Times the installed wheel beside pymarc, on a file of MARC-8 records: python3 - FILE < bench.py."""

import sys
import timeit
from collections.abc import Callable

import pymarc

import bibcodec


def report(title: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    rounds = [(timeit.timeit(ours, number=1), timeit.timeit(theirs, number=1)) for _ in range(5)]
    fast, slow = (min(times) for times in zip(*rounds))
    print(f"| {title} | {1000 * fast:.1f} | {1000 * slow:.1f} | {slow / fast:.1f} |")


def main(path: str) -> None:
    with open(path, "rb") as file:
        fields = file.read().split(b"\x1e")
    subfields = [subfield[1:] for field in fields for subfield in field.split(b"\x1f")[1:]]
    accented = [subfield for subfield in subfields if not subfield.isascii()]

    def alone() -> int:
        with open(path, "rb") as file:
            return len(list(pymarc.MARCReader(file, hide_utf8_warnings=True)))

    def through_bibcodec() -> int:
        with bibcodec.open(path, jobs=1) as file:
            return len(list(pymarc.MARCReader(file)))

    def decoding(decode: Callable[[bytes], str], texts: list[bytes]) -> Callable[[], object]:
        return lambda: list(map(decode, texts))

    if alone() != through_bibcodec():
        sys.exit("the two read different numbers of records")
    print("| work | with bibcodec, ms | pymarc alone, ms | ratio |\n| --- | --- | --- | --- |")
    report("reading the records with pymarc", through_bibcodec, alone)
    for title, texts in [("every subfield", subfields), ("the subfields with accents", accented)]:
        theirs = decoding(lambda text: pymarc.marc8_to_unicode(text, True), texts)
        report(
            f"`bibcodec.decode` on {title}",
            decoding(lambda text: bibcodec.decode(text, "marc8"), texts),
            theirs,
        )
        report(f"`bytes.decode` on {title}", decoding(lambda text: text.decode("marc8"), texts), theirs)


if __name__ == "__main__":
    main(sys.argv[1])
