"""``--decoder k2`` against Kaldi's decoder. Run by .ci/extras, which sets $K2_PYTHON.

That interpreter has k2 but is too old for the package, so the search alone runs there.
"""

import json
import os
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np

from frontbench.backends.hybrid import backend
from frontbench.backends.hybrid.search import decoder
from support import ROOT, compare, write_comparison
from tones import SMALL_MODELS, write

SEARCH = """
import json, runpy, sys
import numpy as np

search, (beam, max_active) = runpy.run_path(sys.argv[1]), json.loads(sys.argv[3])
graph = search["compile_graph"](sys.stdin.read(), "cpu")
scores = list(np.load(sys.argv[2]).values())
print(json.dumps(search["best_words"](graph, scores, beam, max_active)))
"""


def test_k2_finds_kaldis_words_at_a_wide_beam(tmp_path, monkeypatch):
    batches = []

    def best_words(text, scores, *limits):
        np.savez(tmp_path / "scores.npz", *scores)
        batches.append(len(scores))
        files = (ROOT / "frontbench/backends/hybrid/search/k2_search.py", tmp_path / "scores.npz")
        command = [os.environ["K2_PYTHON"], "-c", SEARCH, *files, json.dumps(limits)]
        return json.loads(subprocess.check_output(command, input=text, text=True))

    bridge = SimpleNamespace(compile_graph=lambda text, _: text, best_words=best_words)
    for module in (decoder, backend):
        monkeypatch.setattr(module, "k2_search", lambda: bridge)
    home = write_comparison(tmp_path)
    write(home / "small.yaml", SMALL_MODELS + "search: {beam: 200}\n")
    options = ["--frontends", "plain-mfcc", "--backend", "gmm,dnn", "--snr", "-20"]
    rows = compare(home, home / "kaldi", *options, "--decoder", "kaldi")
    compare(home, shutil.copytree(home / "kaldi", home / "k2"), *options, "--decoder", "k2")
    assert max(batches) == 10
    assert any(int(row["errors"]) for row in rows)
    for path in (home / "kaldi").rglob("hyp.txt"):
        assert (home / "k2" / path.relative_to(home / "kaldi")).read_text() == path.read_text()
