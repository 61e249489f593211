import pytest

from dnacomp._io.text_lists import read_lines

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_list_reads_the_same_however_it_is_saved(encoding, ending):
    lines = ["a:1-2 ", "", " \t\u00a0", "\u200b café b\t", "\x1b[01;31m\x1b[Kc\x1b[m", "\x1a"]
    data = ending.join(lines).encode(encoding)
    expected = [(1, "a:1-2"), (4, "café b"), (5, "c")]
    assert list(read_lines([data])) == expected
    assert list(read_lines(data[at : at + 1] for at in range(len(data)))) == expected


def test_a_name_in_a_legacy_encoding_keeps_its_bytes():
    ((_, text),) = read_lines([b"caf\xe9\xa0\n"])
    assert text.encode(errors="surrogateescape") == b"caf\xe9"


def test_a_binary_list_is_refused():
    with pytest.raises(ValueError, match="line 2 is binary"):
        list(read_lines([b"first\nse\0cond\n"]))
