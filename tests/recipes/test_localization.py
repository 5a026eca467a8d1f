"""Localisation: the library, the command, and the av16_3 recipe on a miniature."""

import numpy as np
import pyroomacoustics
import pytest
import scipy.io
import scipy.signal
from numpy.testing import assert_allclose

import frontends
from frontbench.cli import frontbench
from frontbench.io import audio
from frontbench.io.csvfile import read_csv
from frontbench.localization import detect, sector_activity
from frontbench.localization.scoring import Scored, measures, misses_at, over_draws
from frontbench.noise.scene import SPEED_OF_SOUND, delayed
from frontends import InputError
from frontends.lathoud.sectors import sector_centres
from support import call, read_results, recipe_commands, run_recipe, speech_like
from tones import write

CIRCLE = np.array(frontends.create("sector-activity").config.microphones)


def place(azimuth):
    return np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), 0.3])


def heard(azimuth, microphones=CIRCLE, seconds=3):
    """Bursts of noise from a metre away, in a free field."""
    rng, length = np.random.default_rng(0), 16000 * seconds
    source = rng.normal(0, 0.05, length) * (np.arange(length) % 8000 < 5000)
    delays = np.linalg.norm(microphones - place(azimuth), axis=1) * 16000 / SPEED_OF_SOUND
    return delayed(source, delays) + rng.normal(0, 0.002, (len(microphones), length))


def apart(a, b):
    return np.abs((a - b + 180) % 360 - 180)


def test_files_read_in_blocks_give_the_extractors_activity(tmp_path):
    channels = (heard(50, seconds=25) + speech_like(25)).astype(np.float32)
    audio.write_audio(tmp_path / "all.wav", channels, 16000, "FLOAT")
    extractor = frontends.create("sector-activity", frame_shift=0.016)
    found = sector_activity([tmp_path / "all.wav"], extractor)
    assert_allclose(found, extractor.extract(channels, 16000), atol=1e-5)


@pytest.mark.parametrize(("weighting", "is_unchanged"), [("posterior", True), ("magnitude", False)])
def test_only_the_posterior_weights_ignore_gains(weighting, is_unchanged):
    extractor, channels = frontends.create("sector-activity", weighting=weighting), heard(50)
    gains = 10 ** np.linspace(-0.6, 0.6, 8)[:, None]
    a, b = (extractor.extract(x, 16000) for x in (channels, gains * channels))
    # Rounding may move the odd vote between two sectors that tie.
    assert (np.abs(a - b).mean() < 1e-4) == is_unchanged
    exact_gains = 2.0 ** np.array([-2, 2, -1, 1, 0, 2, -2, 1])[:, None]  # These do not round.
    assert np.array_equal(a, extractor.extract(exact_gains * channels, 16000)) == is_unchanged


def test_scores_count_sectors_and_frames():
    activity, centres = np.zeros((100, 18)), sector_centres(18)
    activity[:, [2, 9]] = 0.5
    scored = Scored.of(activity, [(0, 1, centres[2]), (0, 1, centres[5])], 0.01)
    assert_allclose(measures([scored], 0.1, 0)[0], [100 / 16, 50, 1, np.nan])


def test_misses_are_interpolated_to_an_equal_rate_of_false_alarms():
    """A threshold of 0.3 has no false alarm and misses half; one of 0.2 has 10% and misses none."""
    activity = np.zeros((100, 11))
    activity[:, 2] = np.tile([0.25, 0.5], 50)
    activity[:, 7] = 0.25
    scored = Scored.of(activity, [(0, 1, sector_centres(11)[2])], 0.01)._replace(averaged=1)
    assert misses_at([scored], far=2)[0] == pytest.approx(40)
    mean = over_draws([np.full(2001, 1.0), np.full(2001, 3.0)])
    assert (mean[0], mean.min(), mean.max()) == (2, 1, 3)


def test_the_command_takes_any_geometry_and_one_file_a_microphone(tmp_path):
    microphones = np.array([[0, 0, 0], [0.2, 0, 0], [0.05, 0.15, 0], [-0.1, 0.05, 0.05]])
    np.savetxt(tmp_path / "array.txt", microphones)
    for number, channel in zip((1, 2, 10, 11), heard(-110, microphones), strict=True):
        write(tmp_path / "in" / f"mic{number}.wav", channel)
    command = ["localize", tmp_path / "in", "-o", tmp_path / "out"]
    with pytest.raises(InputError, match="4 channels in all, but the array has 8"):
        call(frontbench, *command)
    call(frontbench, *command, "--geometry", tmp_path / "array.txt")
    rows = read_csv(tmp_path / "out/detections.csv")
    strong = [float(row["azimuth"]) for row in rows if float(row["activity"]) > 0.3]
    assert len(strong) > 50
    assert np.mean(apart(np.array(strong), -110) <= 20) > 0.95
    assert (tmp_path / "out/azimuth.png").exists()


def test_the_recipe_reads_both_kinds_of_ground_truth(tmp_path):
    root, centre = tmp_path / "corpus", np.array([0, 0.4, 0])
    for name, azimuth in {"seq01-1p-0000": 50, "seq11-1p-0100": -70, "seq15-1p-0100": 130}.items():
        for number, channel in enumerate(heard(azimuth), start=1):
            write(root / name / f"{name}_array1_mic{number}.wav", channel)
    starts = np.arange(0, 3, 0.5)
    truth = {"sp_seg": [starts, starts + 0.31], "pos_ind": np.full(6, 2)}
    truth["p3d"] = np.column_stack([np.ones(3), centre + place(50)])
    scipy.io.savemat(root / "seq01-1p-0000_gt.mat", {"static_gt": truth})
    x, y, z = centre + place(-70)
    lines = "".join(f"{10 + t:.2f} 0 {x} {y} {z}\n" for t in np.arange(0, 3, 0.04))
    write(root / "seq11-1p-0100-person1-interpolated.3dmouthgt", lines)
    run_recipe("av16_3", "--corpus-dir corpus --frontends delay-and-sum", tmp_path)
    rows = [row for row in read_results(tmp_path / "exp") if row["weighting"] == "w_POST"]
    found = {(row["group"], row["measure"]): float(row["value"]) for row in rows}
    assert max(found["1 talker", "far"], found["moving talkers", "far"]) < 3
    assert found["1 talker", "frr"] < 3
    assert found["moving talkers", "frr"] < 40  # A moving talker's pauses count as misses.
    assert (tmp_path / "exp/report/tracks/seq15-1p-0100_array1/detections.csv").exists()
    (written,), _ = audio.read_audio(
        tmp_path / "exp/beamformed/delay-and-sum/seq15-1p-0100_array1.wav"
    )
    expected = frontends.enhancer("delay-and-sum").enhance(heard(130), 16000)
    assert written == pytest.approx(expected, abs=1e-3)


def test_the_recipe_leads_to_word_errors_only_if_asked(tmp_path):
    def corpora(*options):
        calls = recipe_commands("av16_3", ["--simulate", "--exp-dir", "out", *options], tmp_path)
        return [own[2:4] for own in calls if own[0].endswith("librispeech.py")]

    assert corpora() == []
    assert corpora("--word-errors", "--librispeech-dir", "mine") == [["mine", "out/libri_array"]]


@pytest.mark.parametrize("array", [1, 2])
def test_a_real_talker_is_where_srp_phat_finds_them(real_data, array):
    """A window is active if it is 6 dB above the quietest tenth."""
    files = sorted(real_data.glob(f"av16.3/seq11*/*array{array}_mic*.wav"))
    extractor = frontends.create("sector-activity", frame_shift=0.016)
    detected = detect(sector_activity(files, extractor))
    channels = np.vstack([audio.read_audio(file)[0] for file in files])
    windows = np.split(
        channels[:, : channels.shape[1] // 8000 * 8000], channels.shape[1] // 8000, 1
    )
    levels = 10 * np.log10([np.diff(window).var() for window in windows])
    peer = pyroomacoustics.doa.SRP(CIRCLE[:, :2].T, 16000, 512, SPEED_OF_SOUND, n_grid=180)
    errors = []
    for index in np.flatnonzero(levels > np.percentile(levels, 10) + 6):
        peer.locate_sources(
            scipy.signal.stft(windows[index], nperseg=512)[2], freq_range=[300, 4000]
        )
        votes = detected[round(index * 31.25) : round((index + 1) * 31.25)].sum(axis=0)
        ours = sector_centres(18)[votes.argmax()] if votes.any() else np.nan
        errors.append(apart(ours, np.degrees(peer.azimuth_recon[0])))
    print(f"array {array}: {np.sum(np.less_equal(errors, 20))} of {len(errors)} windows agree")
    assert len(errors) > 30
    assert np.mean(np.less_equal(errors, 20)) >= 0.9
