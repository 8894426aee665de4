"""Packed files, and files that cannot be used."""

import bz2
import gzip
import io
import lzma
import tarfile

import pytest

import airslack
from airslack import InputError
from airslack.files.streams import open_bytes
from bad_files import BAD_FILES, ROW, zipped
from tiny import queue


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_ends_a_command_with_its_reason(name, cli, tmp_path):
    content, words = BAD_FILES[name]
    (tmp_path / name).write_bytes(content)
    airslack.write_scenario(queue(2), "day")
    code, _, errors = cli("solve", "day", "--capacities", name, "--out", "plan")
    assert code == 2 and f"{name}: " in errors and words in errors


def tarred(content):
    packed, member = io.BytesIO(), tarfile.TarInfo("a.csv")
    member.size = len(content)
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        tar.addfile(member, io.BytesIO(content))
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        *(gzip.compress, lzma.compress, bz2.compress, lambda own: bz2.compress(own, 1)),
        *(zipped, tarred, lambda own: gzip.compress(zipped(own))),
    ],
)
def test_every_packing_is_read_up_to_the_limit_and_no_further(pack, tmp_path):
    path, content = tmp_path / "packed", ROW * 1000
    path.write_bytes(pack(content))
    with open_bytes(path, 2 * len(content)) as stream:
        assert stream.read() == content
    with pytest.raises(InputError, match="unpacks to"), open_bytes(path, len(content) - 1) as own:
        own.read()


def test_a_plain_file_has_no_limit(tmp_path):
    (tmp_path / "plain").write_bytes(ROW)
    with open_bytes(tmp_path / "plain", 1) as stream:
        assert stream.read() == ROW
