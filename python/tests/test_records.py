"""Whole files, and the command."""

import io
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pymarc
import pytest

import bibcodec

EXAMPLES = Path(__file__).parents[2] / "examples"
CATALOGUE, DAMAGED = EXAMPLES / "catalogue.mrc", EXAMPLES / "damaged.mrc"


def command(*arguments):
    return subprocess.run(
        [Path(sys.executable).with_name("bibcodec"), *arguments], capture_output=True, check=False
    )


def test_paths_and_files_give_what_the_command_does(tmp_path):
    summary = bibcodec.convert(CATALOGUE, tmp_path / "out", as_="marcxml", jobs=2)
    assert (summary.converted, summary.relabelled, summary.kept, summary.problems) == (3, 1, 0, [])
    output = io.BytesIO()
    bibcodec.convert(io.BytesIO(CATALOGUE.read_bytes()), output, as_="marcxml")
    expected = command("convert", CATALOGUE, "--as", "marcxml").stdout
    assert (tmp_path / "out").read_bytes() == output.getvalue() == expected
    assert command("convert", DAMAGED).returncode == 1


def test_pymarc_reads_the_stream():
    with bibcodec.open(CATALOGUE) as stream:
        titles = [record.title for record in pymarc.MARCReader(stream)]
        assert titles[0] == "Příběhy z Plzně."
        assert stream.summary.converted == 3
    with pytest.warns(UnicodeWarning, match="ex5"), bibcodec.open(DAMAGED) as stream:
        stream.read()
    with pytest.raises(bibcodec.DataError, match="zip"):
        bibcodec.open(io.BytesIO(b"PK\x03\x04")).read()


def test_a_stream_that_is_closed_early_stops_its_thread():
    before = threading.active_count()
    with bibcodec.open(io.BytesIO(CATALOGUE.read_bytes() * 10_000)) as stream:
        stream.read(1)
    while threading.active_count() > before:
        time.sleep(0.01)
    assert stream.summary.converted == 0


def test_a_bad_record_is_described_and_set_aside(tmp_path):
    summary = bibcodec.convert(DAMAGED, io.BytesIO(), rejects=tmp_path / "bad")
    assert [(problem.record, problem.id, problem.tag) for problem in summary.problems] == [(2, "ex5", "245")]
    assert (tmp_path / "bad").read_bytes() == DAMAGED.read_bytes().split(b"\x1d")[1] + b"\x1d"
    assert bibcodec.check(DAMAGED).kept == summary.kept == 1


def test_a_failure_leaves_the_files_alone(tmp_path):
    path = tmp_path / "in"
    path.write_bytes(DAMAGED.read_bytes())
    with pytest.raises(bibcodec.DataError):
        bibcodec.convert(path, path, as_="json")
    with pytest.raises(ValueError, match="their own"):
        bibcodec.convert(path, io.BytesIO(), rejects=path)
    with pytest.raises(TypeError, match="binary"):
        bibcodec.convert(io.StringIO("text"), path)
    with pytest.raises(TypeError, match="repiar"):
        bibcodec.convert(path, path, repiar=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], DAMAGED.read_bytes())


def test_detect_and_repair():
    found = bibcodec.detect(CATALOGUE)
    assert (found.format, found.labels, found.encodings) == ("marc", {"marc8": 4}, {"marc8": 3, "utf-8": 1})
    assert bibcodec.repair("Abr©♭g©♭") == "Abrégé"
    log = io.BytesIO()
    assert bibcodec.convert(io.BytesIO("SchÃ¶ne".encode()), io.BytesIO(), repair=True, log=log).repairs == 1
    assert log.getvalue().decode().endswith("SchÃ¶ne\tSchöne\n")


@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
def test_endless_work_lets_threads_run_and_stops_on_ctrl_c():
    # A job that a shell starts in the background inherits that the signal is ignored.
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "import bibcodec, threading; threading.Timer(0.2, print, ['running'], {'flush': True}).start();"
        "bibcodec.convert('/dev/zero', '/dev/null', from_='ansel', format='text')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        assert child.stdout.readline() == b"running\n"
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
