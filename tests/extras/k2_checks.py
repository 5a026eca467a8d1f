"""``--decoder k2`` against the other decoders. Run by .ci/extras.

If $K2_PYTHON is set, the search alone runs in that interpreter, which may be too old for the
package. Otherwise k2 must be installed here.
"""

import json
import os
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

from frontbench.backends.hybrid import backend
from frontbench.backends.hybrid.search import decoder
from frontbench.backends.hybrid.search.graph import make_fst
from frontbench.backends.hybrid.search.kaldi_search import SearchConfig
from support import ROOT, compare, write_comparison
from tones import SMALL_MODELS, write

SEARCH = """
import json, runpy, sys
import numpy as np

search, (num_states, beam, max_active) = runpy.run_path(sys.argv[1]), json.loads(sys.argv[3])
graph = search["compile_graph"](sys.stdin.read(), num_states, "cpu")
scores = list(np.load(sys.argv[2]).values())
print(json.dumps(search["best_words"](graph, scores, beam, max_active)))
"""
PDFS, WORDS, DEPTH = 6, 9, 12


@pytest.fixture(autouse=True)
def k2_elsewhere(tmp_path, monkeypatch):
    if "K2_PYTHON" not in os.environ:
        return

    def best_words(graph, scores, *limits):
        text, num_states = graph
        np.savez(tmp_path / "scores.npz", *scores)
        files = (ROOT / "frontbench/backends/hybrid/search/k2_search.py", tmp_path / "scores.npz")
        command = [os.environ["K2_PYTHON"], "-c", SEARCH, *files, json.dumps([num_states, *limits])]
        return json.loads(subprocess.check_output(command, input=text, text=True))

    bridge = SimpleNamespace(compile_graph=lambda *graph: graph[:2], best_words=best_words)
    for module in (decoder, backend):
        monkeypatch.setattr(module, "k2_search", lambda: bridge)


def write_long_graph(folder, rng):
    """Its end is DEPTH frames away. Each step may take an epsilon with a word, at any cost."""

    def arc(source, target, label):
        return source, target, label, rng.integers(WORDS + 1), rng.normal()

    arcs = []
    for state in range(0, 2 * DEPTH, 2):
        loop, direct, indirect = 1 + rng.choice(PDFS, 3, replace=False)
        arcs += [(state, state, loop, 0, 0.5), arc(state, state + 2, direct)]
        arcs += [arc(state, state + 1, indirect), arc(state + 1, state + 2, 0)]
    make_fst(arcs, [2 * DEPTH]).write(str(folder / decoder.GRAPH))
    write(folder / decoder.WORDS, "".join(f"w{label} {label}\n" for label in range(WORDS + 1)))


def test_all_decoders_give_the_best_partial_path_where_none_ends(tmp_path):
    rng = np.random.default_rng(0)
    write_long_graph(tmp_path, rng)
    lengths = rng.permutation(4 * [*range(DEPTH + 4)])
    scores = [rng.normal(0, 4, (length, PDFS)).astype(np.float32) for length in lengths]

    def decode(name, batch):
        search = decoder.load_decoder(tmp_path, SearchConfig(decoder=name, beam=200), "cpu")
        return search(batch, [(2.0, 0.3)])[0]

    found = decode("k2", scores)
    assert found == decode("kaldi", scores) == decode("lattice", scores)
    assert [own.complete for own in found] == list(lengths >= DEPTH)
    assert sum(bool(own.words) for own in found if not own.complete) > 30
    assert decode("k2", [np.zeros((0, PDFS), np.float32)]) == [([], False)]


def test_k2_finds_kaldis_words_at_a_wide_beam(tmp_path, monkeypatch):
    search, batches = decoder.k2_search(), []

    def counted(graph, scores, *limits, best_words=search.best_words):
        batches.append(len(scores))
        return best_words(graph, scores, *limits)

    monkeypatch.setattr(search, "best_words", counted)
    home = write_comparison(tmp_path)
    write(home / "small.yaml", SMALL_MODELS + "search: {beam: 200}\n")
    options = ["--frontends", "plain-mfcc", "--backend", "gmm,dnn", "--snr", "-20"]
    rows = compare(home, home / "kaldi", *options, "--decoder", "kaldi")
    compare(home, shutil.copytree(home / "kaldi", home / "k2"), *options, "--decoder", "k2")
    assert max(batches) == 10
    assert any(int(row["errors"]) for row in rows)
    for path in (home / "kaldi").rglob("hyp.txt"):
        assert (home / "k2" / path.relative_to(home / "kaldi")).read_text() == path.read_text()
