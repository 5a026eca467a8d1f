import errno
import os
import shutil

import pytest

from frontbench.io import outputs
from frontends import InputError


@pytest.fixture(params=["attributes", "no attributes"])
def path(request, tmp_path, monkeypatch):
    if request.param == "no attributes":
        monkeypatch.delattr(os, "setxattr", raising=False)
    return tmp_path / "out.wav"


def write(path, text, command="enhance", inputs=()):
    with outputs.replacing(path, command, inputs) as partial:
        assert partial.suffix == path.suffix
        partial.write_text(text)


def test_only_the_same_command_replaces_a_file_and_only_while_it_is_unchanged(path):
    write(path, "one")
    write(path, "two")
    with pytest.raises(InputError, match="not as 'frontbench plot' wrote it"):
        write(path, "six", "plot")
    with pytest.raises(InputError, match="also the input"):
        write(path, "six", inputs=[path])
    assert path.read_text() == "two"
    path.write_text("too")
    with pytest.raises(InputError, match="Move it away"):
        write(path, "six")
    assert path.read_text() == "too"


def test_a_failure_leaves_the_old_file_and_no_other(path):
    write(path, "one")
    before = set(path.parent.iterdir())
    with pytest.raises(KeyError), outputs.replacing(path, "enhance") as partial:
        partial.write_text("half")
        raise KeyError
    assert (path.read_text(), set(path.parent.iterdir())) == ("one", before)


def test_any_failure_on_a_full_disk_is_named_as_that(tmp_path, monkeypatch):
    full = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: full)
    with pytest.raises(OSError) as caught, outputs.naming_full_disk(tmp_path / "new"):
        raise RuntimeError("System error.")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(tmp_path / "new"))
