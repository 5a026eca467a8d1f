"""One small finished comparison, which the tests of several commands start from."""

import pytest

from support import compare, write_noises
from tones import LEXICON, SMALL_MODELS, write, write_kaldi_directory


@pytest.fixture(scope="package")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("données de test")
    write_kaldi_directory(home / "train", "abcdef")
    write_kaldi_directory(home / "test", "yz", seed=1)
    write_noises(home / "noise", ["hiss"])
    write(home / "lexicon.txt", LEXICON)
    write(home / "small.yaml", SMALL_MODELS)
    compare(home, home / "exp")
    return home
