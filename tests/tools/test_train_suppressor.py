"""The training of robust-v2 and robust-stream, on a generated miniature."""

import subprocess

import denoiser_corpus
import numpy as np
import pytest
import torch
import train_suppressor

import tones
from frontends import InputError
from frontends.enhancers.neural.network import Network
from frontends.enhancers.neural.training import Schedule
from support import speech_like


@pytest.fixture(scope="module")
def mixer(tmp_path_factory):
    root, rng = tmp_path_factory.mktemp("audio"), np.random.default_rng(0)
    for seed, (name, source) in enumerate(denoiser_corpus.SOURCES.items()):
        samples = speech_like(2, seed=seed) if source.kind == "speech" else rng.normal(0, 0.1, 9000)
        tones.write(root / name / f"{seed}-0.wav", samples)
    return train_suppressor.load_mixer(root, num_rooms=4)


def test_a_run_that_resumes_ends_as_an_unbroken_one(mixer, tmp_path, monkeypatch):
    monkeypatch.setattr(train_suppressor, "BATCH", 1)

    def trained(folder, steps):
        torch.manual_seed(0)
        network = Network(is_causal=False)
        (tmp_path / folder).mkdir(exist_ok=True)
        phase = train_suppressor.SHARED._replace(schedule=Schedule(steps, 0.004, 60, anneals=False))
        train_suppressor.train(network, phase, lambda: mixer, tmp_path / folder)
        return torch.nn.utils.parameters_to_vector(network.parameters())

    halfway = trained("broken", 1)
    assert torch.equal(trained("broken", 3), whole := trained("whole", 3))
    assert not torch.equal(halfway, whole)


def test_only_the_named_files_are_fetched_and_a_failure_leaves_no_folder(tmp_path):
    origin = tmp_path / "site/owner/name"
    for name in ("kept.ogg", "other.txt"):
        tones.write(origin / "deep" / name, "content")
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Add"], ["rev-parse", "HEAD"]):
        commit = subprocess.check_output([*git, *arguments], text=True).strip()
    source, site = (
        denoiser_corpus.Source("noise", "owner/name", commit, ("*.ogg",)),
        tmp_path / "site",
    )
    denoiser_corpus.fetch(source, tmp_path / "got", site.as_uri())
    assert [path.name for path in (tmp_path / "got").rglob("*.*")] == ["kept.ogg"]
    with pytest.raises(InputError, match=r"could not be fetched.*Put its \*\.ogg in"):
        denoiser_corpus.fetch(source._replace(repository="absent"), tmp_path / "not", site.as_uri())
    assert not (tmp_path / "not").exists()
