"""Which networks ``compare`` trains on its shorter schedule."""

import pytest

from frontbench.experiment import stored_config
from frontbench.experiment.config import ExperimentConfig
from frontbench.io.configfile import read_config
from support import compare, write_comparison
from tones import SMALL_MODELS, write

NO_NETWORK = "\n".join(line for line in SMALL_MODELS.splitlines() if not line.startswith("dnn"))


@pytest.mark.parametrize(
    ("runs", "schedule"),
    [
        (["", ""], (6, 0.004)),
        (["dnn: {units: 48}"], (8, 0.002)),
        (["dnn: {epochs: 8}", ""], (8, 0.002)),  # As in a folder of release 0.2.0.
    ],
)
def test_only_a_new_folder_without_its_own_network_is_quick(tmp_path, runs, schedule):
    home = write_comparison(tmp_path)
    for line in runs:
        write(home / "small.yaml", f"{NO_NETWORK}\n{line}")
        compare(home, home / "exp", "--frontends=plain-mfcc", "--backend=gmm")
    dnn = read_config(ExperimentConfig, home / "exp" / stored_config.CONFIG).dnn
    assert (dnn.epochs, dnn.learning_rate) == schedule
