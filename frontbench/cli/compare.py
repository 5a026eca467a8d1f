"""``frontbench compare`` and ``frontbench demo``: a whole experiment in one command."""

import logging
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from frontbase.errors import InputError, blame
from frontbench.backends.hybrid.nnet.dnn import checked_device
from frontbench.cli.common import (
    FOLDER,
    PATH,
    encoding_option,
    redo_option,
    skip_option,
    split_list,
    split_names,
    worker_options,
)
from frontbench.cli.stage import backend_options, overridden, run_stages
from frontbench.data.language.case import CASES
from frontbench.data.preparers import demo as synthetic
from frontbench.data.preparers.preparing import EvaluationData, UserData
from frontbench.data.preparers.user_language import MODEL_TYPES, LanguageOptions
from frontbench.engine.records import STAGES
from frontbench.engine.steps import check_not_read
from frontbench.experiment import disagreements, stored_config
from frontbench.experiment.config import TUNING, ConditionGrid, ExperimentConfig
from frontbench.experiment.runner import Run
from frontbench.features.candidate import NONE, Candidate, create_enhancer_candidates
from frontbench.io.configfile import read_config
from frontbench.io.paths import printable
from frontbench.noise import list_noises
from frontbench.noise.conditions import ANY_ROOM
from frontends import create

log = logging.getLogger(__name__)

_DEFAULTS = ExperimentConfig(title="Front-ends compared", frontends=("plain-mfcc", "robust"))
#: On AN4 it is within the default schedule's spread between seeds.
_QUICK_DNN = replace(_DEFAULTS.dnn, epochs=6, learning_rate=0.004)
_PRETRAINED = ExperimentConfig(title="Denoisers compared", frontends=("robust-v2",))
#: The parameters of ``compare`` that only a recogniser which it trains has a use for.
_FOR_TRAINING = (
    *("train", "lexicon", "lm", "lm_type", "lm_prune"),
    *("case", "is_segmented", "backend", "decoder"),
)


def _is_given(parameter: str) -> bool:
    source = click.get_current_context().get_parameter_source(parameter)
    return source != click.core.ParameterSource.DEFAULT


def _check_kind(is_pretrained: bool) -> None:
    """Refuse the options of the other kind of comparison."""
    if not (is_pretrained or _is_given("train")):
        raise InputError("give --train to train a recogniser, or name one with --recognizer.")
    foreign = _FOR_TRAINING if is_pretrained else ("language", "normalizer")
    for option in click.get_current_context().command.params:
        if option.name in foreign and _is_given(option.name):
            use = "with" if is_pretrained else "without"
            raise InputError(f"{option.opts[0]} has no use {use} --recognizer. Leave it out.")


def _tuned_on_first_halves(config: ExperimentConfig) -> ExperimentConfig:
    """Tuning hears the test's conditions, but other stretches of the noises."""
    return replace(
        config,
        conditions=tuple(replace(grid, span=(0.5, 1.0)) for grid in config.conditions),
        dev_conditions=tuple(replace(grid, span=(0.0, 0.5)) for grid in config.conditions),
    )


def _config(exp_dir: Path, file: Path | None, is_pretrained: bool) -> ExperimentConfig:
    """A folder's earlier run keeps its way of training and tuning, as of an earlier release."""
    path = exp_dir / stored_config.CONFIG
    stored = read_config(ExperimentConfig, path) if stored_config.is_ours(path) else None
    usual = _defaults(stored, is_pretrained)
    quick = replace(usual, dnn=_QUICK_DNN)
    if file:
        usual, quick = (read_config(ExperimentConfig, file, base) for base in (usual, quick))
    was_slow = stored and stored.dnn == _DEFAULTS.dnn
    has_own_network = quick.dnn != _QUICK_DNN
    return usual if is_pretrained or was_slow or has_own_network else quick


def _defaults(stored: ExperimentConfig | None, is_pretrained: bool) -> ExperimentConfig:
    if is_pretrained:
        was_bold = stored and stored.recognizers and not stored.cautious_tuning
        return replace(_PRETRAINED, cautious_tuning=not was_bold)
    if stored and not stored.dev_conditions:
        return _DEFAULTS
    return read_config(ExperimentConfig, TUNING, _DEFAULTS)


def _conditions(
    noises: Sequence[str], snrs: str, with_rooms: bool, all_channels: bool
) -> tuple[ConditionGrid, ...]:
    """The noises, the rooms, and both together."""
    noisy = {"noises": noises, "snrs": split_list(snrs)}
    grids: list[dict[str, Any]] = [noisy] if noises else []
    if with_rooms:
        room = ANY_ROOM | {"all_channels": all_channels}
        grids += [room, *(grid | room for grid in grids)]
    with blame("--snr"):
        return tuple(ConditionGrid.from_dict(grid) for grid in grids)


def _array_frontends(config: ExperimentConfig) -> list[Candidate]:
    if config.heard == "audio":
        candidates = create_enhancer_candidates(config.frontends)
    else:  # The rate is not known yet, and makes no difference to this.
        candidates = [Candidate(source, create(source)) for source in config.frontends]
    return [candidate for candidate in candidates if candidate.is_multichannel]


def _check_arrays(arrays: Sequence[Candidate], channel: int | None, has_array: bool) -> None:
    for frontend in arrays:
        if channel and frontend.options.get("microphones"):
            raise InputError(
                f"--channel would put the microphones in another order than {frontend.label}'s "
                "geometry has. Leave it out."
            )
        frontend.check_microphones(has_array)
        if not has_array:
            log.warning("%s hears one microphone, as all test speech is mono", frontend.label)


@click.command()
@click.option("--test", type=PATH, required=True, help="Kaldi directory, Lhotse manifest or table.")
@click.option("--train", type=PATH, help="The same, to train a recogniser on.")
@click.option(
    "--recognizer",
    help="In place of --train: Whisper or CTC models by hub name or folder, a module:function "
    "from audio to text, or a command line with {input}; comma-separated.",
)
@click.option("--language", help="Of the speech, for --recognizer, as in de.  [default: en]")
@click.option(
    "--normalizer",
    type=click.Choice(["standard", "whisper", "none"]),
    help="For --recognizer: how text is normalised for scoring.  [default: standard]",
)
@click.option(
    "--dev",
    type=PATH,
    help="For tuning.  [default: held out from --train, or cross-validated on --test]",
)
@click.option("--exp-dir", type=FOLDER, required=True, help="Where everything is written.")
@click.option(
    "--frontends",
    help="Names, import paths or YAML files.  [default: plain-mfcc,robust; with --recognizer, "
    "robust-v2]",
)
@click.option("--noise", type=PATH, help="A folder of noises to add to --test, or one file.")
@click.option("--noise-names", default="", help="Which of them, as in babble,pink.  [default: all]")
@click.option("--snr", default="0,10", show_default=True, help="SNRs in dB.")
@click.option("--rooms", type=PATH, help="A folder of impulse responses to hear --test through.")
@click.option("--lexicon", help="A file, or 'cmudict'.  [default: each word's letters]")
@click.option("--lm", type=PATH, help="An ARPA file.  [default: estimated from the training text]")
@click.option(
    "--lm-type",
    type=click.Choice(MODEL_TYPES),
    help=f"What is estimated without --lm.  [default: {MODEL_TYPES[0]}]",
)
@click.option(
    "--lm-prune",
    type=click.FloatRange(0, 1),
    default=0.0,
    help="Prune the model by relative entropy, as in 1e-7.  [default: not at all]",
)
@click.option(
    "--case",
    type=click.Choice(CASES),
    help="How letter case is folded.  [default: upper, or turkic if the text has dotless i]",
)
@click.option(
    "--segmented",
    "is_segmented",
    is_flag=True,
    help="Chinese, Thai and the like have spaces between words: score words, not characters.",
)
@click.option("--sampling-rate", type=int, help="[default: 16000, or 8000 for narrow-band data]")
@click.option("--config", "config_file", type=PATH, help="Back-end settings, as a recipe has them.")
@click.option("--seed", type=int, help="[default: 0]")
@encoding_option
@click.option(
    "--channel",
    type=click.IntRange(min=0),
    help="The microphone that single-channel front-ends hear, counted from 0. With an array's "
    "front-end in --frontends, it is by default the first.",
)
@skip_option
@redo_option
@backend_options
@worker_options
def compare(
    test: Path,
    train: Path | None,
    recognizer: str | None,
    language: str | None,
    normalizer: str | None,
    dev: Path | None,
    exp_dir: Path,
    frontends: str | None,
    noise: Path | None,
    noise_names: str,
    snr: str,
    rooms: Path | None,
    lexicon: str | None,
    lm: Path | None,
    lm_type: str | None,
    lm_prune: float,
    case: str | None,
    is_segmented: bool,
    sampling_rate: int | None,
    config_file: Path | None,
    seed: int | None,
    channel: int | None,
    skip_bad: bool,
    backend: str | None,
    decoder: str | None,
    device: str,
    nj: int,
    scheduler: str | None,
) -> None:
    """Compare front-ends by their word error rates on your data.

    With --train, a recogniser is trained for each. With --recognizer, they clean the audio that a
    pretrained one hears, and the report says which to use, if any.

    Without transcripts, --recognizer writes a table of the utterances that are most worth
    transcribing.

    Commands in a wav.scp or a manifest are run, as in Kaldi. A second run resumes the first.
    """
    config = _config(exp_dir, config_file, is_pretrained=train is None)
    config = overridden(config, frontends, backend, seed, decoder)
    recognizers = split_names(recognizer or "", ("{input}",)) or config.recognizers
    config = replace(config, recognizers=recognizers, language=language or config.language)
    if normalizer:
        config = ExperimentConfig.from_dict(config.to_dict() | {"normalizer": normalizer})
    _check_kind(is_pretrained=bool(recognizers))
    arrays = _array_frontends(config)
    if not config.conditions:
        names = (split_list(noise_names) or list_noises(noise)) if noise else ()
        grids = _conditions(names, snr, with_rooms=bool(rooms), all_channels=bool(arrays))
        config = replace(config, conditions=grids)
        if recognizers and not config.dev_conditions:
            config = _tuned_on_first_halves(config)
    is_noisy = any(grid.noises for grid in config.conditions)
    if not noise and (is_noisy or noise_names or _is_given("snr")):
        raise InputError("there is no noise to add. Give its folder as --noise.")
    given = {"train": train, "test": test, "dev": dev}
    if lm and lm_type:
        raise InputError("--lm gives a model and --lm-type estimates one. Leave one of them out.")
    language_options = LanguageOptions(
        case=case, is_segmented=is_segmented, model_type=lm_type or MODEL_TYPES[0], prune=lm_prune
    )
    kind: Callable[..., UserData] = UserData
    if recognizers:
        kind = partial(
            EvaluationData,
            needs_dev=set(config.frontends) != {NONE} and bool(config.strengths),
            is_cross_validated=config.cautious_tuning,
        )
    data = kind(
        splits={split: path for split, path in given.items() if path},
        lexicon=lexicon,
        language_model=lm,
        channel=channel,
        skip_bad=skip_bad,
        needs_levels=is_noisy,
        language_options=language_options,
        keeps_channels=bool(arrays),
    )
    if arrays:
        _check_arrays(arrays, channel, has_array=bool(rooms) or data.has_array())
    if config.sampling_rate == _DEFAULTS.sampling_rate or sampling_rate:
        config = replace(config, sampling_rate=sampling_rate or data.usual_rate())
    is_untranscribed = isinstance(data, EvaluationData) and not data.is_transcribed
    if is_untranscribed:
        config = disagreements.config_for(config, has_dev=dev is not None)
    command = printable(shlex.join(["frontbench", *sys.argv[1:]]))
    run = Run(
        configs=[config],
        exp_dir=exp_dir,
        noise_dir=noise or Path("noise"),
        command=command,
        device=str(checked_device(device)),
        room_dir=rooms,
    )
    run.check(with_noises=True)
    files = [Path(own) for own in (noise, rooms, lexicon, lm) if own]
    check_not_read(exp_dir, STAGES, [*data.inputs(), *files])
    data.prepare(exp_dir, config.sampling_rate)
    run_stages(run, 2, 6 if is_untranscribed else 8, nj, scheduler)
    if is_untranscribed:
        click.echo(disagreements.write_sample(run.setups()[0][0]))


@click.command()
@click.option("--exp-dir", type=FOLDER, default="exp/demo", show_default=True)
@click.option("--frontends", help="Names, import paths or YAML files, comma-separated.")
@click.option("--prepare-only", is_flag=True, help="Stop once the speech and noises are written.")
@redo_option
@worker_options
def demo(
    exp_dir: Path, frontends: str | None, prepare_only: bool, nj: int, scheduler: str | None
) -> None:
    """Compare front-ends on synthetic digits in generated noise. Needs no download."""
    config = overridden(
        read_config(ExperimentConfig, synthetic.CONFIG), frontends, None, None, None
    )
    command = "frontbench demo" + (f" --frontends {frontends}" if frontends else "")
    run = Run([config], exp_dir, exp_dir / "data" / "noise", command)
    run.check(with_noises=False)
    synthetic.prepare_demo(exp_dir)
    if not prepare_only:
        run_stages(run, 2, 8, nj, scheduler)
