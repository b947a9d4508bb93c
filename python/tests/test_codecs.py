"""The sets behave as Python's own codecs. The bytes are from the standards' charts."""

import codecs
import io

import pytest

import bibcodec

CASES = [
    ("iso5426", b"Caf\xc2e \xe8\xc2od\xc2z\n\xc2e", "Café Łódź\né"),
    ("marc8", b"\x1b(NmIR mIR\x1b(B \xe2e\n\x1b$1!0!\x1b(B \xebt\xecs &#x0915; ", "Мир Мир é\n一 t͡s क "),
    ("ansel", b"\x0eb\x0fe \x0e! !\x0f\n", "é Ł Ł\n"),
]


@pytest.mark.parametrize(("name", "data", "text"), CASES)
def test_any_cut_gives_the_same_text(name, data, text):
    assert data.decode(name) == text
    assert text.encode(name).decode(name) == text
    assert "".join(codecs.iterdecode((bytes([byte]) for byte in data), name)) == text
    for cut in range(len(data)):
        first, second = (codecs.getincrementaldecoder(name)() for _ in range(2))
        start = first.decode(data[:cut])
        second.setstate(first.getstate())
        assert start + second.decode(data[cut:], True) == text
    assert codecs.getreader(name)(io.BytesIO(data)).read() == text


def test_a_text_file_holds_nothing_back_and_can_seek(tmp_path):
    path = tmp_path / "titles"
    with open(path, "w", encoding="marc8", newline="") as file:
        file.write("Café\n" * 5000)
        file.write("Мир")
    assert path.read_bytes().endswith(b"Caf\xe2e\n\x1b(NmIR\x1b(B")
    with open(path, encoding="MARC-8") as file:
        file.read(12_003)
        place, rest = file.tell(), file.read()
        file.seek(place)
        assert file.read() == rest == ("Café\n" * 5000 + "Мир")[12_003:]


def test_errors_have_their_places():
    with pytest.raises(UnicodeDecodeError) as raised:
        b"\xe2ea\xffb".decode("ansel")
    assert (raised.value.encoding, raised.value.start, raised.value.end) == ("ansel", 3, 4)
    with pytest.raises(UnicodeEncodeError) as raised:
        "é\néé一b".encode("ansel")
    assert (raised.value.start, raised.value.end) == (4, 5)


def test_any_handler_is_called():
    codecs.register_error("test-span", lambda error: (f"<{error.start}-{error.end}>", error.end))
    assert b"a\xffb\xe2".decode("ansel", "test-span") == "a<1-2>b<3-4>"
    assert b"\xe2\xffa".decode("ansel", "backslashreplace") == r"\xe2\xffa"
    assert b"\x1b(Nm\xffIR".decode("marc8", "replace") == "М\ufffdир"
    assert "é一".encode("ansel", "xmlcharrefreplace") == b"\xe2e&#19968;"
    assert b"\xe2e\xff".decode("ansel", "surrogateescape").encode("ansel", "surrogateescape") == b"\xe2e\xff"
    assert ("é一" * 5000).encode("ansel", "ignore") == b"\xe2e" * 5000


def test_options_are_the_flags():
    assert bibcodec.decode(bytearray(b"\xa7"), "iso5426", mapping="r53") == "¶"
    assert bibcodec.decode(b"\xa7", "iso5426") == "§"
    assert bibcodec.decode(b"\xe2e", "ansel", normalize="nfd") == "e\u0301"
    assert bibcodec.encode("€", "ansel", ncr=True) == b"&#x20AC;"
    with pytest.raises(ValueError, match="r53"):
        bibcodec.decode(b"", "iso5426", mapping="r35")
    with pytest.raises(LookupError):
        bibcodec.decode(b"", "klingon")


def test_pythons_own_codecs_stay():
    assert codecs.lookup("cp850").incrementaldecoder.__module__ == "encodings.cp850"
