"""What stage 6 chooses, for a back-end whose errors on development speech are given."""

import shutil

from frontbench.backends.base import Backend, Hypothesis
from frontbench.backends.registry import BACKENDS
from frontbench.cli import frontbench
from support import call

#: At each point of the grid: a lucky one, and a broad valley around the seventh.
INSERTIONS = [11, 11, 0, 11, 11, 3, 1, 3, 11]


class Ragged(Backend):
    axis_names = {"point": "point"}  # noqa: RUF012

    def grid(self, system):
        return {"point": list(range(len(INSERTIONS)))}

    def recognise(self, system, data, keys, settings):
        said = self.bench.transcripts(data.split)
        return [
            {key: Hypothesis(said[key] + ["X"] * INSERTIONS[setting["point"]]) for key in keys}
            for setting in settings
        ]

    def transcribe(self, system, features, speakers):
        return {}


def test_the_choice_is_made_after_smoothing(home, tmp_path, monkeypatch):
    shutil.copytree(home / "exp/data", tmp_path / "data")
    monkeypatch.setitem(BACKENDS, "ragged", Ragged)
    (tmp_path / "given.yaml").write_text("frontends: [plain-fbank]\nbackends: [ragged]")
    options = ["--config", tmp_path / "given.yaml", "--exp-dir", tmp_path, "--nj", 1]
    call(frontbench, "stages", *options, "--last", 6)
    heard = (tmp_path / "decode/plain-fbank/ragged/test_clean/hyp.txt").read_text()
    assert {line.split().count("X") for line in heard.splitlines()} == {1}
