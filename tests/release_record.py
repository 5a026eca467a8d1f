"""Records what a release promises, for the tests in tests/release to hold later code to.

Run it once with the released code on the path, and never change what it wrote:

    python tests/release_record.py CHECKOUT tests/release/VERSION
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import click
import numpy as np

import frontends
from frontbench.cli import frontbench
from support import speech_like
from tones import LEXICON, SMALL_MODELS, say, sentence, write

PUBLIC_MODULES = ("frontends", "frontbench.noise", "frontbench.localization")
EXTRACTOR_METHODS = ("extract", "extract_batch", "feature_dim", "fit", "session")
MICROPHONES = {"subband-ica": 2, "sector-activity": 8}
STORED_RATE = 8000
STORED_CONFIG = f"""
sampling_rate: {STORED_RATE}
conditions: [{{noises: [hiss], snrs: [5]}}]
frontends: [plain-mfcc, mbfe.yaml]
backends: [gmm, dnn]
passes: 2
only: [{{frontend: plain-mfcc}}, {{backend: dnn, passes: 1}}]
input: {{deltas: 0, splice: 1, projection: lda, projected_dim: 12}}
{SMALL_MODELS}"""


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    found = {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and issubclass(value, Exception):
                found[path] = []
                continue
            found[path] = parameters(value)
            if inspect.isclass(value):
                for method, routine in inspect.getmembers(value, inspect.isroutine):
                    # A cached property counts as a routine, but has no parameters.
                    if callable(routine) and not method.startswith("_"):
                        found[f"{path}.{method}"] = parameters(routine)
    for name in frontends.names():
        extractor = frontends.create(name)
        for method in EXTRACTOR_METHODS:
            if hasattr(extractor, method):
                found[f"{name}.{method}"] = parameters(getattr(extractor, method))
    return found


def commands():
    """By command, each flag's or argument's spelling, and how it is given."""
    context, found = click.Context(frontbench), {}
    for name in frontbench.list_commands(context):
        found[name] = {}
        arguments = 0
        for parameter in frontbench.get_command(context, name).params:
            spellings = parameter.opts
            if isinstance(parameter, click.Argument):
                arguments += 1
                spellings = [f"argument {arguments}"]
            for spelling in spellings:
                found[name][spelling] = {
                    "required": parameter.required,
                    "takes_value": not getattr(parameter, "is_flag", False),
                    "choices": list(getattr(parameter.type, "choices", ())),
                }
    return found


def recipe_options(checkout):
    """By recipe, whether each option that its help lists takes a value."""
    found = {}
    for script in sorted(checkout.glob("recipes/*/run.sh")):
        text = subprocess.run(["bash", script, "--help"], capture_output=True, text=True).stdout
        lines = re.findall(r"(?m)^  (--[a-z0-9-]+) ([A-Z]*)", text)
        found[script.parent.name] = {option: bool(value) for option, value in lines}
    return found


def interface(checkout):
    return {
        "signatures": signatures(),
        "frontends": {name: frontends.create(name).to_dict() for name in frontends.names()},
        "commands": commands(),
        "recipes": recipe_options(checkout),
        "conf": sorted(str(path.relative_to(checkout)) for path in checkout.glob("conf/**/*.yaml")),
    }


def features(source, **options):
    """A front-end's features of one second of generated speech in noise."""
    if source == "subband-ica":
        options["model"] = "support:toy_model"
    extractor = frontends.create(source, **options)
    rate = extractor.config.sampling_rate
    samples = speech_like(1, rate, seed=7, noise=0.01)
    if source in MICROPHONES:
        shifts = range(MICROPHONES[source])
        samples = np.stack([np.roll(samples, k) + samples[::-1] / (1 + 2 * k) for k in shifts])
    return extractor.extract(samples, rate)


def all_features(checkout):
    """By name and rate, and by path for the front-ends under conf/ that need no fitting."""
    found = {
        f"{name} {rate}": features(name, sampling_rate=rate)
        for name in frontends.names()
        for rate in (8000, 16000)
    }
    for path in sorted(checkout.glob("conf/**/*.yaml")):
        if "feature_type" in path.read_text() and not path.match("stouten/*mbfe.yaml"):
            found[str(path.relative_to(checkout))] = features(path)
    return found


def write_table(name, speakers, takes, rng):
    rows = ["id,speaker,audio,text"]
    for speaker in speakers:
        for take in range(takes):
            words, file = sentence(rng), f"wav/{speaker}{take}.wav"
            write(Path(file), say(words, rng, STORED_RATE), STORED_RATE)
            rows.append(f"{speaker}{take},{speaker},{file},{' '.join(words)}")
    write(Path(name), "\n".join(rows))


def run(command):
    arguments = [sys.executable, "-m", "frontbench", *command.split()]
    return subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout


def write_stored():
    """Fill the working folder with one of everything that users keep."""
    rng = np.random.default_rng(0)
    write_table("train.csv", "abc", 3, rng)
    write_table("dev.csv", "d", 2, rng)
    write_table("test.csv", "z", 2, rng)
    write(Path("noise/hiss.wav"), rng.normal(0, 0.1, STORED_RATE), STORED_RATE)
    write(Path("lexicon.txt"), LEXICON)
    write(Path("experiment.yaml"), STORED_CONFIG)
    frontends.create("mbfe", sampling_rate=STORED_RATE, num_gaussians=4).to_yaml("mbfe.yaml")
    denoised = "feature_type: frontbench.denoised:DenoisedMfcc\nsampling_rate: 8000\n"
    write(Path("denoised.yaml"), denoised)
    run(
        "compare --train train.csv --dev dev.csv --test test.csv --noise noise "
        "--lexicon lexicon.txt --config experiment.yaml --exp-dir exp --nj 1"
    )
    run("fit mbfe.yaml wav fitted")
    systems = sorted(str(path.relative_to("exp/models")) for path in Path("exp/models").glob("*/*"))
    heard = {system: run(f"transcribe exp test.csv --system {system}") for system in systems}
    write(Path("transcripts.json"), json.dumps(heard))
    projection = frontends.Projection.load("exp/models/plain-mfcc/gmm/projection.npz")
    expected = {
        "fitted": features("fitted/frontend.yaml"),
        "denoised": features("denoised.yaml"),
        "projected": projection(np.ones((1, 39), np.float32)),
    }
    np.savez("expected.npz", **expected)
    for path in Path("wav").glob("[a-d]*"):
        path.unlink()
    shutil.rmtree("exp/log")


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def record(checkout, folder):
    folder.mkdir(parents=True)
    text = json.dumps(interface(checkout), sort_keys=True)
    (folder / "interface.json").write_text(re.sub(r'([}\]]), "', r'\1,\n"', text) + "\n")
    np.savez_compressed(folder / "features.npz", **all_features(checkout))
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_stored()
        with tarfile.open(folder / "stored.tar.xz", "w:xz") as archive:
            for path in sorted(Path().iterdir()):
                archive.add(path, filter=anonymous)


if __name__ == "__main__":
    record(*(Path(argument).resolve() for argument in sys.argv[1:]))
