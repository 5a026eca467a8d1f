import numpy as np

from frontbench.data import corpus
from support import read_results, run_recipe, write_noises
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
