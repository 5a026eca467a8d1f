"""Fetching published noise recordings.

NOISEX-92 (Varga and Steeneken, 1993) comes from the Signal Processing Information Base, and the
Aurora noises from Dan Ellis's collection at Columbia University. The everyday noises are ambient
sounds of the Moodist project, under CC0 or the Pixabay Content License. The collection
``mixed-noise`` puts all three in one folder, where Aurora's have names such as ``aurora-car``.
"""

from contextlib import suppress
from pathlib import Path

import click

from frontbase.errors import InputError, unknown
from frontbench.cli.common import FOLDER, PATH, run
from frontbench.experiment.config import ExperimentConfig
from frontbench.io import audio, download
from frontbench.io.configfile import read_config
from frontbench.noise import list_noises
from frontends.dsp.resampling import resample

SITES = {
    "noisex92": ("http://spib.linse.ufsc.br/data/noise", ".mat"),
    "aurora-noise": ("https://www.ee.columbia.edu/~dpwe/sounds/noise", ".wav"),
}

EVERYDAY, MIXED = "everyday-noise", "mixed-noise"
#: Tells Aurora's noises from the everyday ones of the same name.
AURORA_PREFIX = "aurora-"
MOODIST = "https://raw.githubusercontent.com/remvze/moodist"
_OLD = "c5240ff507fba8d979ef842ceba05b712b76220d/public/sounds"
_NEW = "983f7412e8cd054e76d156977c563da2028e4428/public/sounds"
#: Each noise's place there, and its SHA-256.
EVERYDAY_FILES = {
    "airport": (
        f"{_OLD}/airport.mp3",
        "badbaedd1730c44b29dbab7ef13c6e2f86c51682bf52b1b5960b7afb05638314",
    ),
    "crowd": (
        f"{_NEW}/urban/crowd.mp3",
        "720313446ff6dd117f271bcb5082d3d78a038dd284fe9d3e3a4ceb158bcaeafa",
    ),
    "highway": (
        f"{_NEW}/urban/highway.mp3",
        "3de274910ddffa6b1ebfce67875aff87b4b7a4c662e49fbb822e5e39458006b5",
    ),
    "restaurant": (
        f"{_NEW}/places/restaurant.mp3",
        "e4e7c25aa81c25bcae0ef010b3fecbdf08371b8af675ecd29972d7a561ddecaa",
    ),
    "street": (
        f"{_NEW}/urban/busy-street.mp3",
        "3f819591a58f280683ab934e9c6a1b90c58531ec5920826e9d887668a0f757e2",
    ),
    "train": (
        f"{_NEW}/transport/inside-a-train.mp3",
        "8689c8f151910752fd94fce9c78ce6d48a4d6653c25f966f056f34e6ef448459",
    ),
}
#: Seconds cut from a recording's start and end, and the most that is kept.
_LEAD, _TRAIL, _LONGEST = 1, 2, 120
_RATE = 16000


def fetch_published(collection: str, name: str, noise_dir: Path, mirror: str | None) -> None:
    """These sites publish no digests."""
    site, suffix = SITES[collection]
    url = f"{site}/{name.removeprefix(AURORA_PREFIX)}{suffix}"
    download.fetch([url], noise_dir / f"{name}{suffix}", mirror=mirror)


def fetch_everyday(name: str, noise_dir: Path, mirror: str | None) -> None:
    """The MP3 is kept in a folder beside ``noise_dir``, which gets its middle as mono WAV."""
    if name not in EVERYDAY_FILES:
        raise unknown("everyday noise", name, EVERYDAY_FILES)
    place, digest = EVERYDAY_FILES[name]
    original = noise_dir.with_name(f"{noise_dir.name}-mp3") / f"{name}.mp3"
    download.fetch([f"{MOODIST}/{place}"], original, f"sha256:{digest}", mirror)
    channels, rate = audio.read_audio(original)
    samples = resample(channels.mean(axis=0), rate, _RATE)
    middle = samples[_LEAD * _RATE : -_TRAIL * _RATE][: _LONGEST * _RATE]
    noise_dir.mkdir(parents=True, exist_ok=True)
    partial = noise_dir / f".{name}.partial"
    audio.write_audio(partial, middle, _RATE, subtype="FLOAT")
    partial.replace(noise_dir / f"{name}.wav")


def collection_of(name: str) -> str:
    """Where a noise of :data:`MIXED` comes from."""
    if name in EVERYDAY_FILES:
        return EVERYDAY
    return "aurora-noise" if name.startswith(AURORA_PREFIX) else "noisex92"


@click.command()
@click.argument("collection", type=click.Choice([*SITES, EVERYDAY, MIXED]))
@click.argument("noise_dir", type=FOLDER)
@click.argument("configs", type=PATH, nargs=-1)
@click.option("--mirror", help="An address that serves the files, in place of the public one.")
def main(collection: str, noise_dir: Path, configs: tuple[Path, ...], mirror: str | None) -> None:
    """Fetch the noises that a recipe's CONFIGS name, and that NOISE_DIR lacks."""
    wanted = {name for path in configs for name in read_config(ExperimentConfig, path).noises()}
    with suppress(InputError):  # The folder may be missing or empty.
        wanted -= set(list_noises(noise_dir))
    failures = []
    for name in sorted(wanted):
        source = collection_of(name) if collection == MIXED else collection
        try:
            if source == EVERYDAY:
                fetch_everyday(name, noise_dir, mirror)
            else:
                fetch_published(source, name, noise_dir, mirror)
        except InputError as error:
            failures.append(f"  {error}\n")
    if failures:
        raise InputError(
            f"the noises could not be downloaded.\n{''.join(failures)}"
            "Or pass --noise-dir with a folder that holds these noises as .mat or audio files."
        )


if __name__ == "__main__":
    run(main)
