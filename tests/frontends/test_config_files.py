import numpy as np
import pytest

import frontends
from frontends import InputError
from frontends.arrayfile import load_arrays, save_arrays

CONFIG = "feature_type: psil\nepsilon: 1e-2\nsampling_rate: 8000\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_yaml_in_any_marked_encoding(tmp_path, encoding, newline):
    (tmp_path / "a.yaml").write_text(CONFIG, encoding, newline=newline)
    config = frontends.create(tmp_path / "a.yaml", num_ceps=9).config
    assert (config.epsilon, config.sampling_rate, config.num_ceps) == (0.01, 8000, 9)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"feature_type: psil\n# caf\xe9\n", r":2: byte 0xe9"),
        (b"feature_type: psil\na: [1\n", r":3: not valid YAML"),
        (b"feature_type: psil\nepsilon: 0.1\nepsilon: 0.2\n", r":3: .*'epsilon' occurs twice"),
        (b"epsilon: 0.1", "no front-end is named"),
        (b"feature_type: psill", "Did you mean 'psil'"),
        (b"feature_type: psil\nformat_version: 2", "Upgrade"),
        (b"", "expected lines"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, data, message):
    (tmp_path / "a.yaml").write_bytes(data)
    with pytest.raises(InputError, match=rf"a\.yaml.*{message}"):
        frontends.create(tmp_path / "a.yaml")


def test_lhotses_own_extractors_are_created_too():
    assert frontends.create("kaldi-fbank", num_filters=40).feature_dim(16000) == 40


def test_array_files_refuse_pickles_other_kinds_and_later_versions(tmp_path):
    path = tmp_path / "model.npz"
    save_arrays(path, "model", 2, {"a": np.arange(3)})
    assert load_arrays(path, "model", 2)["a"].tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="not a prior"):
        load_arrays(path, "prior", 2)
    with pytest.raises(InputError, match="Upgrade"):
        load_arrays(path, "model", 1)
    np.savez(path, kind="model", format_version=2, a=np.array([{}]))
    with pytest.raises(InputError, match="damaged"):
        load_arrays(path, "model", 2)
