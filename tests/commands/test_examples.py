"""The Python examples of docs/lhotse.md and docs/streams.md, as they are printed."""

import numpy as np
import onnxruntime
import sherpa_onnx
import soundfile
import torch
from numpy.testing import assert_allclose

from frontbench.cli import frontbench
from support import call, compare, examples, speech_like
from tones import write

SWAP, PRESET, OWN, _ = examples("lhotse")


def test_the_swap_and_the_preset_make_the_extractors_that_they_name():
    names = {}
    exec(SWAP, names)
    assert names["extractor"].extract(speech_like(1), 16000).shape == (100, 80)
    exec(PRESET, names)
    assert names["extractor"].config.num_particles == 200


def test_an_own_extractor_joins_by_import_path_and_by_entry_point(home, tmp_path, monkeypatch):
    write(tmp_path / "root_mel.py", OWN)
    write(tmp_path / "own-1.dist-info/METADATA", "Name: own\nVersion: 1\n")
    points = "[robust_frontends.extractors]\nmine = root_mel:RootMel\n"
    write(tmp_path / "own-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(tmp_path)
    rows = compare(home, tmp_path / "exp", "--frontends", "root_mel:RootMel,mine", "--nj", 2)
    assert [row["frontend"] for row in rows] == ["root-mel"] * 2 + ["mine"] * 2
    assert float(rows[0]["wer"]) == float(rows[2]["wer"]) < 15


def test_the_stream_the_module_and_the_export_agree_with_the_extractor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = speech_like(1, noise=0.01)[:5120]
    names = {"np": np, "torch": torch, "onnxruntime": onnxruntime, "samples": samples}
    names |= {"pieces": np.array_split(samples, 7), "waves": torch.tensor(samples)[None]}
    names |= {"lengths": [len(samples)], "recogniser_loss": lambda features, _: features.mean()}
    played = []
    names |= {"soundfile": soundfile, "sherpa_onnx": sherpa_onnx, "play": played.append}
    soundfile.write("stereo.wav", np.stack([samples, samples[::-1]], axis=1), 48000)
    *in_torch, in_onnxruntime, in_sherpa = examples("streams")
    exec("".join(in_torch), names)

    extractor = names["extractor"]
    assert_allclose(np.vstack(names["frames"]), extractor.extract(samples, 16000), atol=2e-3)
    assert np.hstack(played).shape == (2, len(samples))
    assert names["tuned"].extract(samples, 16000).mean() < names["features"].mean()

    expected = extractor.enhance(samples, 16000, strength=1)
    call(frontbench, "export", "robust-stream", "denoiser.onnx")
    exec(in_onnxruntime, names)
    assert_allclose(np.hstack(names["cleaned"][1:]), expected[:-256], atol=1e-4)
    call(frontbench, "export", "robust-stream", "denoiser.onnx", "--for", "sherpa-onnx")
    exec(in_sherpa, names)
    assert_allclose(np.hstack(names["results"]), expected, atol=1e-4)
