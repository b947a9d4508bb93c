#!/usr/bin/env python3
"""Can the verdicts of `conform`, `audit`, `generate` and `diff` be trusted?

usage: verdicts.py BIBCODEC [SEED] [--details]

The trial plants one fault at a time, chosen by the seed, in a sound converter or in sound tables. Each must be found,
and nothing else may be blamed. It takes a few minutes.
"""

import functools
import json
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from pathlib import Path

Trial = Iterator[tuple[str, str, bool]]
SETS = ["ansel", "iso5426", "din31624", "iso6438"]
LATIN = [chr(code) for code in [*range(0xC0, 0x250), *range(0x1E00, 0x1EFA)]]


def bytewise(text: str) -> str:
    return "".join(f"\\x{byte:02x}" for byte in text.encode())


def swap(right: str, wrong: str) -> str:
    return f"LC_ALL=C sed 's/{bytewise(right)}/{bytewise(wrong)}/g'"


def pipe(*commands: str) -> str:
    return "bash -o pipefail -c " + shlex.quote(" | ".join(commands))


def look_alike(char: str) -> str:
    """A wrong character of the same kind, which no set here has."""
    marks = {230: "\u033d", 220: "\u0339", 232: "\u031a"}
    if unicodedata.combining(char):
        return marks.get(unicodedata.combining(char), "\u0321")
    return {"Lu": "\u023a", "Ll": "\u2c65"}.get(unicodedata.category(char), "\u2042")


class Judge:
    def __init__(self, program: str, seed: int, work: Path) -> None:
        self.program, self.random, self.work = str(Path(program).resolve()), random.Random(seed), work
        self.run("tables", work / "sound")

    def run(self, *arguments: object, text: str = "") -> subprocess.CompletedProcess[bytes]:
        return subprocess.run(
            [self.program, *map(str, arguments)],
            input=text.encode(),
            capture_output=True,
            check=False,
            timeout=300,
        )

    def codec(self, flag: str, name: str) -> str:
        return (
            f"{shlex.quote(self.program)} convert --format text {'-f utf-8 ' * (flag == '-t')}{flag} {name}"
        )

    def cells(self, table: str, folder: str = "sound") -> list[tuple[str, str, str]]:
        """The position, the line and the default mapping's character of each row outside ASCII."""
        lines = (self.work / folder / "mappings" / f"{table}.tsv").read_text("utf-8").splitlines()[1:]
        rows = [(line.split("\t"), line) for line in lines]
        found = [
            (row[0], line, chr(int(row[2], 0)))
            for row, line in rows
            if row[2:] and row[2].startswith("U+") and " " not in row[2]
        ]
        return [cell for cell in found if not cell[2].isascii()]

    def spacing(self, table: str) -> list[tuple[str, str, str]]:
        return [cell for cell in self.cells(table) if not unicodedata.combining(cell[2]) and cell[2] != "Đ"]

    def letters(self, name: str, marks: int) -> list[str]:
        """The precomposed letters with so many marks that the set can write."""
        parts = {char: unicodedata.normalize("NFD", char) for char in LATIN}
        letters = [char for char in LATIN if len(parts[char]) == marks + 1 and parts[char][0].isascii()]
        written = self.run(
            "convert",
            "--format",
            "text",
            "-t",
            name,
            "--no-ncr",
            "--on-error",
            "replace",
            text="\n".join(letters),
        )
        return [
            char for char, data in zip(letters, written.stdout.split(b"\n"), strict=False) if b"?" not in data
        ]

    def fails(self, name: str, flag: str, *commands: str) -> bool:
        return self.run("conform", name, flag, pipe(*commands)).returncode == 1

    def wrong_converters(self) -> Trial:
        for name in ["ansel", "iso5426", "din31624", "marc8"]:
            decoder, encoder = self.codec("-f", name), self.codec("-t", name)
            fails = functools.partial(self.fails, name)
            yield (
                "sound converters pass",
                name,
                not fails("--decoder", decoder, "cat") and not fails("--encoder", "cat", encoder),
            )
            tables = (
                ["marc8-cyrillic", "marc8-hebrew", "marc8-arabic", "eacc"] if name == "marc8" else [name] * 2
            )
            chars = [self.random.choice(self.spacing(table))[2] for table in tables]
            for char in (
                chars
                + self.random.sample(self.letters(name, 1), 4)
                + self.random.sample(self.letters(name, 2), 2)
            ):
                fault = swap(char, "x")
                yield "conform finds a wrong decoder", f"{name}: {char}", fails("--decoder", decoder, fault)
                yield "conform finds a wrong encoder", f"{name}: {char}", fails("--encoder", fault, encoder)
            size = self.random.choice([1024, 4096, 8192])
            in_pieces = f"split -b {size} --filter={shlex.quote(decoder + ' --on-error replace')}"
            yield (
                "conform finds a wrong decoder",
                f"{name}: forgets its state every {size} bytes",
                self.forgets(name, in_pieces, size),
            )

    def forgets(self, name: str, in_pieces: str, size: int) -> bool:
        """The fault shows only in long input, so that short cases cannot find it by chance."""
        script = self.work / "forgets.sh"
        script.write_text(
            f'f=$(mktemp); trap "rm $f" EXIT; cat >$f\nif [ $(wc -c <$f) -gt {size} ]; then {in_pieces} <$f; else {self.codec("-f", name)} <$f; fi'
        )
        return self.run("conform", name, "--decoder", f"bash {script}").returncode == 1

    def audits(self) -> Trial:
        habits = {
            "": "cat",
            ", drops line feeds": "tr -d '\\n'",
            ", drops all controls": "tr -d '\\000-\\037'",
        }
        for name, table in [*zip(SETS, SETS, strict=False), ("marc8", "ansel")]:
            for habit, command in habits.items():
                position, _, char = self.random.choice(self.spacing(table))
                decoder = pipe(self.codec("-f", name) + " -c", swap(char, look_alike(char)), command)
                done = self.run("audit", name, "--decoder", f"it={decoder}", "--report", "json")
                blamed = (
                    json.loads(done.stdout)["sets"][0]["decoders"][0]["departures"] if done.stdout else []
                )
                # MARC-8 has a few characters in two tables.
                is_right = any(place.endswith(position) for place in blamed) and len(blamed) <= 1 + (
                    name == "marc8"
                )
                yield (
                    "audit blames the wrong position and no other",
                    f"{name} {position}{habit}: {len(blamed)} blamed",
                    is_right,
                )
            if letters := self.letters(name, 1):
                char = self.random.choice(letters)
                report = self.run(
                    "audit",
                    name,
                    "--decoder",
                    "it=" + pipe(self.codec("-f", name) + " -c", swap(char, "x")),
                    "--report",
                    "tsv",
                )
                rows = [row for row in report.stdout.decode().splitlines() if "\tdeparts\t" in row]
                yield (
                    "audit names the wrong letter",
                    f"{name}: {char}",
                    len(rows) == 1 and (char in rows[0] or f"U+{ord(char):04X}" in rows[0]),
                )

    def edited(self, file: str, old: str, new: str) -> Path:
        folder = self.work / "edited"
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(self.work / "sound", folder)
        (folder / file).write_text(
            (folder / file).read_text("utf-8").replace(f"\n{old}\n", f"\n{new}\n", 1), "utf-8"
        )
        return folder

    def objects(self, folder: Path, name: str) -> bool:
        done = self.run("generate", "--data", folder, "--out", self.work / f"crate-{name}", "--charset", name)
        return done.returncode == 1 or b"warning" in done.stderr

    def wrong_tables(self) -> Trial:
        others = [
            ("marc8", "marc8-cyrillic"),
            ("marc8", "marc8-hebrew"),
            ("iso5428", "iso5428"),
            ("cp850", "cp850"),
        ]
        for name, table in [*zip(SETS, SETS, strict=False), *others]:
            yield "sound tables pass", table, not self.objects(self.work / "sound", name)
            cells = self.cells(table)
            for position, line, char in self.random.sample(cells, 8):
                other = self.random.choice([cell[2] for cell in cells if cell[2] != char])
                wrong = self.random.choice([look_alike(char), look_alike(char), other])
                folder = self.edited(
                    f"mappings/{table}.tsv",
                    line,
                    line.replace(f"U+{ord(char):04X}", f"U+{ord(wrong):04X}", 1),
                )
                yield (
                    "generate objects to a wrong cell",
                    f"{table} {position} as U+{ord(wrong):04X}",
                    self.objects(folder, name),
                )

    def differences(self) -> Trial:
        """Each column of each small table loses a cell. Where the codecs then change, `diff` must say so."""
        sound, crate = self.work / "sound", self.work / "crate"
        self.run("generate", "--data", sound, "--out", crate)
        for path in [
            *sorted(sound.glob("*.tsv")),
            sound / "tables/gedcom-latin.tsv",
            sound / "tables/ansel.tsv",
        ]:
            heads, *rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
            for at, head in enumerate(heads):
                filled = [row for row in rows if row[at:] and row[at]]
                if at and filled:
                    row = self.random.choice(filled)
                    folder = self.edited(
                        str(path.relative_to(sound)),
                        "\t".join(row),
                        "\t".join([*row[:at], "", *row[at + 1 :]]),
                    )
                    if b"  src/" in self.run("generate", "--data", folder, "--out", crate, "--check").stderr:
                        yield (
                            "diff sees what changes the crate",
                            f"{path.name}: {head} of {row[0]}",
                            self.run("diff", sound, folder).returncode == 1,
                        )
        euro = next(
            line
            for line in (sound / "tables/gedcom-latin.tsv").read_text("utf-8").splitlines()
            if "0xC8" in line
        )
        folder = self.edited("tables/gedcom-latin.tsv", euro, euro.replace("\tvendor\t", "\t\t"))
        yield (
            "diff sees what changes the crate",
            "the euro sign can be written",
            self.run("diff", sound, folder).returncode == 1,
        )


def main() -> None:
    arguments = [argument for argument in sys.argv[1:] if argument != "--details"]
    if not arguments:
        sys.exit(__doc__)
    results: dict[str, list[bool]] = {}
    with tempfile.TemporaryDirectory() as work:
        judge = Judge(arguments[0], int(arguments[1]) if arguments[1:] else 1, Path(work))
        for trial in (judge.wrong_converters, judge.audits, judge.wrong_tables, judge.differences):
            for kind, name, holds in trial():
                results.setdefault(kind, []).append(holds)
                if not holds and "--details" in sys.argv:
                    print(f"missed\t{kind}\t{name}", flush=True)
    for kind, outcomes in results.items():
        print(f"{kind}: {sum(outcomes)} of {len(outcomes)}")
    every = [holds for outcomes in results.values() for holds in outcomes]
    print(f"{sum(every)} of {len(every)} verdicts are right")
    sys.exit(not all(every))


if __name__ == "__main__":
    main()
