"""The runner in examples/ passes a right codec, and fails a wrong one."""

import subprocess
import sys
from pathlib import Path

import pytest

RUNNER = Path(__file__).parents[2] / "examples" / "run_cases.py"


def run(folder, exported, *codec):
    cases = folder / "cases.tsv"
    subprocess.run(
        [sys.executable, "-m", "bibcodec", "export", exported, "--as", "cases", "-o", cases], check=True
    )
    return subprocess.run(
        [sys.executable, RUNNER, cases, *codec], capture_output=True, text=True, check=False
    )


@pytest.mark.parametrize("name", ["iso5426", "marc8"])
def test_a_right_codec_passes(tmp_path, name):
    done = run(tmp_path, name, name, "bibcodec")
    passed, _, total, *_ = done.stdout.split()
    assert (done.returncode, passed) == (0, total)
    assert int(total) > 1000


def test_pythons_own_code_pages_are_told_apart(tmp_path):
    assert run(tmp_path, "cp850", "cp850").returncode == 0
    done = run(tmp_path, "cp850", "cp437")
    assert done.returncode == 1
    assert "shall\ttables-table\tdecode\t\\x9B\n" in done.stdout
