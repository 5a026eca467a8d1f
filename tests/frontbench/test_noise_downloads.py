import numpy as np

from support import call, preparer
from tones import write


def test_the_mixed_collection_takes_each_noise_from_its_own_site(tmp_path, monkeypatch):
    noises, fetched = preparer("noises"), {}

    def fetch(urls, path, *options, **named):
        fetched[path.name] = urls[0]
        write(path, np.sin(np.arange(64000) / 9) / 2)

    monkeypatch.setattr("frontbench.io.download.fetch", fetch)
    config = "conditions: [{noises: [street, aurora-street, pink], snrs: [5]}]"
    call(noises, "mixed-noise", tmp_path / "noise", write(tmp_path / "config.yaml", config))
    assert fetched["aurora-street.wav"].endswith("columbia.edu/~dpwe/sounds/noise/street.wav")
    assert fetched["pink.mat"].endswith("spib.linse.ufsc.br/data/noise/pink.mat")
    assert fetched["street.mp3"].endswith("urban/busy-street.mp3")
    names = sorted(path.name for path in (tmp_path / "noise").iterdir())
    assert names == ["aurora-street.wav", "pink.mat", "street.wav"]
