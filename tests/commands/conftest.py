"""One small finished comparison, which the tests of several commands start from."""

import pytest

from support import compare, write_comparison


@pytest.fixture(scope="package")
def home(tmp_path_factory):
    home = write_comparison(tmp_path_factory.mktemp("données de test"))
    compare(home, home / "exp")
    return home
