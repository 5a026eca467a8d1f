import io
import tarfile

import pytest

from frontbench.engine import logs
from frontbench.io import download
from frontends import InputError


def test_the_next_address_is_tried_and_a_failure_says_what_to_do(tmp_path, server):
    (server.folder / "page").mkdir()
    (server.folder / "a.bin").write_bytes(b"data")
    bad = [f"{server.url}/missing", f"{server.url}/page/"]
    with pytest.raises(InputError, match=r"Fetch .*missing.*web page.* save it as .*a\.bin"):
        download.fetch(bad, tmp_path / "got" / "a.bin")
    assert not any((tmp_path / "got").iterdir())
    download.fetch([*bad, f"{server.url}/a.bin"], tmp_path / "got" / "a.bin")
    assert (tmp_path / "got" / "a.bin").read_bytes() == b"data"


@pytest.mark.parametrize("entry", ["../outside", "absolute", "link"])
def test_unsafe_archives_are_refused_whole(tmp_path, entry):
    member = tarfile.TarInfo(str(tmp_path / "outside") if entry == "absolute" else entry)
    if entry == "link":
        member.type, member.linkname = tarfile.SYMTYPE, str(tmp_path)
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as tar:
        tar.addfile(tarfile.TarInfo("top/fine"), io.BytesIO())
        tar.addfile(member, io.BytesIO())
    with pytest.raises(InputError, match="unsafe entry"):
        download.unpack(tmp_path / "a.tar.gz", "top", tmp_path / "corpus")
    assert [path.name for path in tmp_path.iterdir()] == ["a.tar.gz"]


def test_a_public_copy_must_have_the_checksum_and_a_mirror_is_warned_of(tmp_path, server, capsys):
    logs.configure()
    (server.folder / "bad.bin").write_bytes(b"abd")
    (server.folder / "good.bin").write_bytes(b"abc")
    checksum = "md5:900150983cd24fb0d6963f7d28e17f72"  # RFC 1321's test vector.
    bad, good = f"{server.url}/bad.bin", f"{server.url}/good.bin"
    with pytest.raises(InputError, match="not the published 9001"):
        download.fetch([bad], tmp_path / "a.bin", checksum)
    assert not any(tmp_path.iterdir())
    download.fetch([bad, good], tmp_path / "a.bin", checksum)
    assert (tmp_path / "a.bin").read_bytes() == b"abc"
    download.fetch([], tmp_path / "bad.bin", checksum, mirror=server.url)
    assert "bad.bin is used, but its md5" in capsys.readouterr().err
