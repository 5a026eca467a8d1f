"""Records what a release promises, for the tests in tests/release to hold later code to.

Run it once with the released code on the path, and never change what it wrote:

    python tests/release_record.py CHECKOUT tests/release/VERSION
"""

import inspect
import json
import pkgutil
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
import torch

import frontends
from frontbench.cli import frontbench
from support import speech_like
from tones import LEXICON, SMALL_MODELS, say, sentence, write

PUBLIC_MODULES = ("frontends", "frontbench.noise", "frontbench.localization")
#: Import paths that the manual gave, and that users' YAML files and commands therefore name.
PEERS = ("gtcrn", "rnnoise", "noisereduce")
PEER_EXTRACTORS = ("DenoisedMfcc", "Gtcrn", "Rnnoise")
EXTRACTOR_METHODS = (
    *("extract", "extract_batch", "feature_dim", "fit", "session"),
    *("enhance", "stream", "enhance_stream", "module", "export_onnx"),
)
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
#: A recogniser that hears a word in each loud stretch, and a denoiser.
USERS_MODULE = """
import numpy as np

def hear(samples, rate):
    frames = samples[: len(samples) // 400 * 400].reshape(-1, 400)
    is_loud = frames.std(axis=1) > 0.04
    return " ".join(["saw"] * int(np.sum(is_loud[1:] & ~is_loud[:-1])))

def halve(samples, rate):
    return samples / 2
"""
PRETRAINED = (
    "compare --recognizer released:hear --frontends robust-v2,released:halve --test test.csv "
    "--dev test-dev.csv --noise noise --snr 5 --exp-dir pretrained --nj 1"
)
#: By the folder that each writes.
WRITERS = {
    "cleaned": "enhance robust-v2 test.csv cleaned --nj 1",
    "cleaned-kaldi": "enhance released:halve test.csv cleaned-kaldi --format kaldi --nj 1",
    "feats": "extract plain-mfcc test.csv feats --format kaldi --nj 1",
    "noisy": "mix test.csv noisy --noise noise --snr 5 --nj 1",
}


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
            if not callable(value):
                found[path] = []
                continue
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
    live = frontends.create("robust-stream")
    made = {"stream()": live.stream(), "enhance_stream()": live.enhance_stream(16000)}
    for name, stream in made.items():
        for method in ("accept", "finish"):
            found[f"{name}.{method}"] = parameters(getattr(stream, method))
    for method in ("forward", "save"):
        found[f"module().{method}"] = parameters(getattr(live.module(), method))
    for path in (f"frontbench.peers:{name}" for name in PEERS):
        found[path] = parameters(pkgutil.resolve_name(path))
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
    names = [*frontends.names(), *frontends.presets()]
    names += [f"frontbench.denoised:{name}" for name in PEER_EXTRACTORS]
    return {
        "signatures": signatures(),
        "frontends": {name: frontends.create(name).to_dict() for name in names},
        "commands": commands(),
        "recipes": recipe_options(checkout),
        "conf": sorted(str(path.relative_to(checkout)) for path in checkout.glob("conf/**/*.yaml")),
    }


def features(source, **options):
    """A front-end's features of one second of generated speech in noise."""
    name = str(source).removeprefix("paper/")
    if name == "subband-ica":
        options["model"] = "support:toy_model"
    extractor = frontends.create(source, **options)
    rate = extractor.config.sampling_rate
    samples = speech_like(1, rate, seed=7, noise=0.01)
    if name in MICROPHONES:
        shifts = range(MICROPHONES[name])
        samples = np.stack([np.roll(samples, k) + samples[::-1] / (1 + 2 * k) for k in shifts])
    return extractor.extract(samples, rate)


def all_features(checkout):
    """By name and rate, and by path for the front-ends under conf/ that need no fitting."""
    found = {
        f"{name} {rate}": features(name, sampling_rate=rate)
        for name in [*frontends.names(), *frontends.presets()]
        for rate in (8000, 16000)
    }
    for path in sorted(checkout.glob("conf/**/*.yaml")):
        if "feature_type" in path.read_text() and not path.match("stouten/*mbfe.yaml"):
            found[str(path.relative_to(checkout))] = features(path)
    return found


def changing_speech(seconds, rate):
    """The noise and the level change, and there is digital silence, so that memories matter."""
    first = speech_like(seconds / 2, rate, seed=8, noise=0.03)
    second = speech_like(seconds / 2, rate, seed=9, noise=0.002) / 4
    return np.concatenate([first, np.zeros(rate // 4, np.float32), second])


def streamed(stream, samples):
    pieces = np.array_split(samples, 23)
    return np.concatenate([*map(stream.accept, pieces), stream.finish()])


def output(kind, name, rate, seconds):
    """Every so many samples or frames of what one way of calling a front-end gives."""
    samples = changing_speech(seconds, rate)
    extractor = frontends.create(name)
    if kind == "enhance":
        found = extractor.enhance(samples, rate)
    elif kind == "transform":
        found = frontends.Enhance(name, 0.5)(np.stack([samples, samples[::-1]]), rate).ravel()
    elif kind == "enhance_stream":
        found = streamed(extractor.enhance_stream(rate), samples)
    elif kind == "stream":
        found = streamed(extractor.stream(), samples)
    elif kind == "module":
        lengths = torch.tensor([len(samples), len(samples) // 3])
        batch, counts = extractor.module()(torch.from_numpy(np.stack([samples] * 2)), lengths)
        found = torch.cat([batch[0], batch[1, : counts[1]]]).detach().numpy()
    else:
        found = extractor.extract(samples, rate)
    return found[:: 1 + found.size // 2500]


def all_outputs():
    """By the arguments of :func:`output`."""
    calls = []
    for name in [*frontends.names(), *frontends.presets()]:
        extractor = frontends.create(name)
        if hasattr(extractor, "enhance"):
            calls += [("enhance", name, rate, 2) for rate in (8000, 16000)]
        kinds = ("enhance_stream", "stream", "module")
        calls += [(kind, name, 16000, 6) for kind in kinds if hasattr(extractor, kind)]
    for name in ("robust", "robust-v2", "robust-stream"):
        calls += [("enhance", name, 44100, 2), ("transform", name, 16000, 2)]
        calls += [(kind, name, 16000, 70) for kind in ("enhance", "extract")]
    return {" ".join(map(str, call)): output(*call) for call in calls}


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


def write_tuned_weights():
    """After one step of tuning. They are coarsely rounded, which keeps the record small."""
    module = frontends.create("robust-v2").module()
    waves = torch.from_numpy(speech_like(1, noise=0.02))[None]
    module(waves, torch.tensor([waves.shape[1]]))[0].square().mean().backward()
    torch.optim.Adam(module.parameters(), lr=1e-3).step()
    for weight in module.parameters():
        weight.data = (8 * weight.data).round() / 8
    module.save("tuned.npz")
    frontends.create("robust-v2", weights="tuned.npz").to_yaml("tuned.yaml")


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
    write(Path("released.py"), USERS_MODULE)
    write_table("test-dev.csv", "y", 2, rng)
    for command in (PRETRAINED, *WRITERS.values()):
        run(command)
    write(
        Path("pretrained.txt"),
        run("transcribe pretrained test.csv --system robust-v2/released_hear"),
    )
    write_tuned_weights()
    projection = frontends.Projection.load("exp/models/plain-mfcc/gmm/projection.npz")
    expected = {
        "fitted": features("fitted/frontend.yaml"),
        "denoised": features("denoised.yaml"),
        "tuned": features("tuned.yaml"),
        "projected": projection(np.ones((1, 39), np.float32)),
    }
    np.savez("expected.npz", **expected)
    for path in Path("wav").glob("[a-d]*"):
        path.unlink()
    for folder in ("exp/log", "pretrained/log", "__pycache__"):
        shutil.rmtree(folder, ignore_errors=True)


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def record(checkout, folder):
    folder.mkdir(parents=True)
    text = json.dumps(interface(checkout), sort_keys=True)
    (folder / "interface.json").write_text(re.sub(r'([}\]]), "', r'\1,\n"', text) + "\n")
    np.savez_compressed(folder / "features.npz", **all_features(checkout))
    np.savez_compressed(folder / "outputs.npz", **all_outputs())
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_stored()
        with tarfile.open(folder / "stored.tar.xz", "w:xz") as archive:
            for path in sorted(Path().iterdir()):
                archive.add(path, filter=anonymous)


if __name__ == "__main__":
    record(*(Path(argument).resolve() for argument in sys.argv[1:]))
