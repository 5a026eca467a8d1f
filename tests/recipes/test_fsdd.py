import tarfile

import fsdd
import numpy as np
import pytest

from frontbase.errors import InputError
from frontbench.data import corpus
from support import call, read_results, run_recipe, write_noises
from tones import say, shrunk, write


def test_every_speaker_is_tested_once_and_never_by_a_model_that_heard_them(tmp_path):
    rng, speakers = np.random.default_rng(0), ("ann", "bob", "cyd")
    for speaker in speakers:
        for take in range(24):
            for digit, word in {2: "TWO", 6: "SIX"}.items():
                write(tmp_path / f"fsdd/{digit}_{speaker}_{take}.wav", say([word], rng, 8000), 8000)
    write_noises(tmp_path / "noise", ["factory1", "leopard"])
    config = shrunk("fsdd.yaml", tmp_path, "frontends: [plain-mfcc]")
    run_recipe("fsdd", f"--corpus-dir fsdd --noise-dir noise --config {config}", tmp_path)
    for fold, speaker in enumerate(speakers, 1):
        train, test = (
            {
                own
                for (own,) in corpus.read_table(tmp_path / f"exp/fold{fold}", s, "utt2spk").values()
            }
            for s in ("train", "test")
        )
        assert (test, train) == ({speaker}, {*speakers} - {speaker})
    clean = read_results(tmp_path / "exp")[0]
    assert int(clean["words"]) == 3 * 48
    assert float(clean["wer"]) < 10
    assert "| LM weight, penalty" in (tmp_path / "exp/report/RESULTS.md").read_text()


def test_the_corpus_is_downloaded_once(tmp_path, server):
    command = [fsdd.main, "download", tmp_path / "fsdd", "--mirror", server.url]
    with pytest.raises(InputError, match=r"save it as .*--corpus-dir"):
        call(*command)
    write(tmp_path / "recordings/7_theo_0.wav", np.zeros(80), 8000)
    with tarfile.open(server.folder / f"{fsdd.COMMIT}.tar.gz", "w:gz") as tar:
        tar.add(tmp_path / "recordings", f"free-spoken-digit-dataset-{fsdd.COMMIT}/recordings")
    call(*command)
    call(*command)
    assert [path.name for path in (tmp_path / "fsdd").iterdir()] == ["7_theo_0.wav"]
