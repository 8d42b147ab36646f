import io
import sys

import pytest

from kmenta import InputError
from kmenta.text_files import parse_toml, read_text, read_toml, require_known_keys

TEXT = "assume = ['ρ ≤ −1']\nnote = 'é'\n"


def read(tmp_path, data, **options):
    path = tmp_path / "file.txt"
    path.write_bytes(data)
    return read_text(path, limit_bytes=2048, **options)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_unicode_form_gives_the_same_text(tmp_path, encoding, ending):
    assert read(tmp_path, TEXT.replace("\n", ending).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Wertschöpfung;Größe;Beschäftigte\n", "cp1252"),
        ("année,société,coût\n", "cp1252"),
        ("nakłady;wartość;środki trwałe\n", "cp1250"),
        ("выпуск,капитал,труд,область\n", "cp1251"),
    ],
)
def test_code_pages_are_recognised(tmp_path, text, encoding):
    assert read(tmp_path, text.encode(encoding)) == text


def test_a_named_encoding_is_obeyed(tmp_path):
    assert read(tmp_path, "ρ".encode("cp1253"), encoding="cp1253") == "ρ"


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (bytes(range(256)), {}, "not a text file"),
        (b"x" * 2049, {}, "limit of 2 kB"),
        (b"x", {"encoding": "klingon"}, "no encoding 'klingon'"),
        (b"x", {"encoding": "base64"}, "no encoding"),
        (b"a\n\xe9", {"encoding": "utf-8"}, "line 2: this is not valid utf-8"),
        ("ééé\n".encode() + b"\xe9 ", {}, "line 2"),
    ],
)
def test_unreadable_text_is_refused(tmp_path, data, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data, **options)


@pytest.mark.parametrize(
    ("name", "message"),
    [("claim.toml", "Did you mean 'claims.toml'"), ("", "is a folder"), ("a/b", "no folder")],
)
def test_a_wrong_path_is_explained(tmp_path, name, message):
    (tmp_path / "claims.toml").touch()
    with pytest.raises(InputError, match=message):
        read_toml(tmp_path / name, limit_bytes=100)


def test_standard_input_is_read_and_limited(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert read_text("-", limit_bytes=1024) == TEXT
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"x" * 2000)))
    with pytest.raises(InputError, match="standard input is larger"):
        read_text("-", limit_bytes=1024)


@pytest.mark.parametrize("command", ["frac", "rho", "beta", "nu", "theta", "delta", "underline"])
@pytest.mark.parametrize("quotes", ['"', '"""'])
def test_a_backslash_eaten_by_double_quotes_is_explained(command, quotes):
    with pytest.raises(InputError, match=rf"line 2: .*\\{command} .*single quotes"):
        parse_toml(f"id = 'a'\nformula = {quotes}x = \\{command}{quotes}", "claims.toml")


def test_escapes_that_are_meant_pass():
    text = "\n".join([r'a = "\\rho\nnext \"x\" \u03c1"', r"""b = '"\rho"' # "\nu" """])
    assert parse_toml(text, "f") == {"a": '\\rho\nnext "x" ρ', "b": '"\\rho"'}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = ‘x’", "curled"),
        ("a = −1", "pasted"),
        ("a = 'f'(x) = 1'", "prime"),
        ("a = [1,", "not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_broken_toml_gets_a_remedy(text, message):
    with pytest.raises(InputError, match=message):
        parse_toml(text, "f")


def test_a_misspelt_key_gets_a_suggestion():
    with pytest.raises(InputError, match=r"claim 1: .*'asume'.*Did you mean 'assume'"):
        require_known_keys({"asume": 1}, ["assume", "define"], "claim 1")
