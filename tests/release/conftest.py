"""Each folder here is what release_record.py wrote for one release."""

from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(scope="package", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param
