"""The config that an experiment leaves in its folder, for repeating it and for transcribing.

It needs no file outside the folder. Each of its YAML files opens with a digest of the rest, so that
one which the user wrote or edited is never replaced, wherever the folder has been copied.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

import frontends
from frontbase.errors import InputError
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.layout import Experiment
from frontbench.features.candidate import Candidate, EnhancerCandidate
from frontbench.io.configfile import FORMAT_VERSION, read_config
from frontbench.io.fingerprint import digest
from frontbench.io.paths import write_atomically
from frontends.registry import describe

CONFIG = "config.yaml"
_HEADER = "# Written by frontbench, which replaces this file unless it is edited: "


def check(experiment: Experiment) -> None:
    """Refuse, before any work, a folder where :func:`write` would replace a file of the user's."""
    _to_write(experiment)


def write(experiment: Experiment) -> None:
    for path, options in _to_write(experiment).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        text = yaml.safe_dump(options, sort_keys=False).encode()
        write_atomically(path, f"{_HEADER}{digest(text)}\n".encode() + text)


def read(home: Path, device: str) -> Experiment:
    """The experiment that last decoded in ``home``."""
    if not (home / CONFIG).is_file():
        raise InputError(f"{home}: holds no trained experiment. Give one that has run stage 6.")
    config = read_config(ExperimentConfig, home / CONFIG)
    return Experiment(home.resolve().parent if config.setup else home, config, device)


def is_ours(path: Path) -> bool:
    """Whether a file is as :func:`write` left it."""
    if path.is_symlink() or not path.is_file():
        return False
    header, _, text = path.read_bytes().partition(b"\n")
    return header == f"{_HEADER}{digest(text)}".encode() or _is_ours_without_header(path)


def _is_ours_without_header(path: Path) -> bool:
    """Releases up to 0.2.0 wrote none, but laid out every option as no person would."""
    home = next((own for own in path.parents[:3] if (own / CONFIG).is_file()), None)
    if home is None:
        return False
    try:
        config, own = (yaml.safe_load(file.read_bytes()) for file in (home / CONFIG, path))
        named = [CONFIG, *config["frontends"], config["alignment"]["frontend"]]
    except (yaml.YAMLError, KeyError, TypeError):
        return False
    is_whole = config.keys() >= {"format_version", "adaptive_rounds", "repeated", "stand_ins"}
    is_dumped = is_whole and yaml.safe_dump(own, sort_keys=False).encode() == path.read_bytes()
    is_later = path.stat().st_mtime_ns > (home / CONFIG).stat().st_mtime_ns + 10**9
    return is_dumped and not is_later and path.relative_to(home).as_posix() in named


def _to_write(experiment: Experiment) -> dict[Path, dict[str, Any]]:
    """Each file's options, less the files of the user's that already say the same."""
    found = {}
    for name, options in _files(experiment).items():
        path = experiment.home / name
        if is_ours(path) or not (path.exists() or path.is_symlink()):
            found[path] = options
        elif not _says(path, options, experiment):
            raise InputError(
                f"{path}: is not as frontbench wrote it, and the experiment would store its own "
                "there. Move it away, or choose another --exp-dir."
            )
    return found


def _says(path: Path, options: dict[str, Any], experiment: Experiment) -> bool:
    try:
        if path == experiment.home / CONFIG:
            return read_config(ExperimentConfig, path) == experiment.config
        return describe(frontends.create(path)) == options
    except InputError:
        return False


def _files(experiment: Experiment) -> dict[str, dict[str, Any]]:
    """By path within the folder. The config comes last, as it names the others."""
    files = {}

    def stored(frontend: Candidate, role: str = "") -> str:
        if isinstance(frontend, EnhancerCandidate) and not frontend.options:
            return frontend.source
        name = Path("frontends", role, f"{frontend.label}.yaml").as_posix()
        files[name] = frontend.options
        return name

    named = tuple(map(stored, experiment.candidates))
    config = replace(experiment.config, frontends=named, tables=())
    for system in experiment.systems:
        config = experiment.backend(system).with_stored_frontends(config, stored)
    return files | {CONFIG: {"format_version": FORMAT_VERSION, **config.used_options()}}
