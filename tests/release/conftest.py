"""Each folder here is what release_record.py wrote for one release."""

import tarfile
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="package", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="package", params=RELEASES[1:], ids=lambda folder: folder.name)
def later_release(request):
    """The first release had no enhanced audio and no pretrained recognisers."""
    return request.param


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    """Makes what a release stored the working folder."""

    def unpacked(release):
        with tarfile.open(release / "stored.tar.xz") as archive:
            archive.extractall(tmp_path, filter="data")
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(tmp_path)
        return tmp_path

    return unpacked
