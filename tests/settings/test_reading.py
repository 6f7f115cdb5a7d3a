"""Experiment files are read as YAML 1.2, however they were saved."""

import pytest

from modesplit.errors import InputError
from modesplit.settings.documents.reading import parse_value, read_document, with_value

TEXT = "# Température\nname: off\nphysics:\n  f0:\N{NO-BREAK SPACE}1e-4\ngrid: {nx: 010}\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]
)
def test_saved_form_does_not_change_the_document(tmp_path, encoding, newline):
    path = tmp_path / "a.yaml"
    path.write_text(TEXT, encoding, newline=newline)
    assert read_document(path) == {"name": "off", "physics": {"f0": 1e-4}, "grid": {"nx": 10}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"time:\n  dt: 1\n  dt: 2\n", "line 3: time.dt: is repeated from line 2"),
        (b"time:\n\tdt: 1\n", "line 2: found a tab"),
        (b"case: ocean\ntime: {dt: 1\n", "from line 2"),
        (b"\x89HDF\r\n\x1a\n\0\0\0", "is not a text file"),
        (
            b"name: !!python/name:os.getcwd\n",
            "line 1: name: the tag !!python/name:os.getcwd is not",
        ),
        (b"", "expected keys with values"),
        (b"- case: ocean\n", "expected keys with values"),
    ],
)
def test_broken_file_is_named(tmp_path, content, message):
    (tmp_path / "a.yaml").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.yaml: .*{message}"):
        read_document(tmp_path / "a.yaml")


def test_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "default.yaml").touch()
    with pytest.raises(InputError, match=r"no such file; did you mean .*default\.yaml"):
        read_document(tmp_path / "defualt.yaml")


def test_value_is_replaced_in_a_copy():
    document = {"case": "ocean", "time": {"dt": 1, "end": 2}}
    changed = with_value(with_value(document, "time.dt", parse_value("6e1")), "grid.nx", 4)
    assert changed == {"case": "ocean", "time": {"dt": 60, "end": 2}, "grid": {"nx": 4}}
    assert document == {"case": "ocean", "time": {"dt": 1, "end": 2}}
    with pytest.raises(InputError, match="not a section"):
        with_value(document, "case.name", 1)


def test_values_by_field_replace_one_number():
    changed = with_value({"assimilation": {"error": 1}}, "assimilation.error.eta", 2)
    assert changed == {"assimilation": {"error": {"eta": 2}}}
