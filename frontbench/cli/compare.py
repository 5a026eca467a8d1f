"""``frontbench compare`` and ``frontbench demo``: a whole experiment in one command."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path

import click

from frontbase.errors import InputError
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
from frontbench.data.preparers.user_language import MODEL_TYPES, LanguageOptions
from frontbench.experiment import disagreements
from frontbench.experiment.comparison import DEFAULT_SNRS, Comparison, starting_config
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.runner import Run
from frontbench.io.configfile import read_config
from frontbench.io.paths import printable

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
    help="Names, import paths or YAML files.  [default: plain-mfcc,robust,robust-v2; with "
    "--recognizer, robust-v2]",
)
@click.option("--noise", type=PATH, help="A folder of noises to add to --test, or one file.")
@click.option("--noise-names", default="", help="Which of them, as in babble,pink.  [default: all]")
@click.option("--snr", help=f"SNRs in dB.  [default: {','.join(DEFAULT_SNRS)}]")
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
    snr: str | None,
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
    config = starting_config(exp_dir, config_file, is_pretrained=train is None)
    config = overridden(config, frontends, backend, seed, decoder)
    recognizers = split_names(recognizer or "", ("{input}",)) or config.recognizers
    config = replace(config, recognizers=recognizers, language=language or config.language)
    if normalizer:
        config = ExperimentConfig.from_dict(config.to_dict() | {"normalizer": normalizer})
    _check_kind(is_pretrained=bool(recognizers))
    if lm and lm_type:
        raise InputError("--lm gives a model and --lm-type estimates one. Leave one of them out.")
    language_options = LanguageOptions(
        case=case, is_segmented=is_segmented, model_type=lm_type or MODEL_TYPES[0], prune=lm_prune
    )
    given = {"train": train, "test": test, "dev": dev}
    comparison = Comparison(
        exp_dir=exp_dir,
        splits={split: path for split, path in given.items() if path},
        noise=noise,
        noise_names=split_list(noise_names),
        snrs=None if snr is None else split_list(snr),
        rooms=rooms,
        lexicon=lexicon,
        language_model=lm,
        language_options=language_options,
        sampling_rate=sampling_rate,
        channel=channel,
        skip_bad=skip_bad,
    )
    command = printable(shlex.join(["frontbench", *sys.argv[1:]]))
    run, is_transcribed = comparison.prepare(config, command, str(checked_device(device)))
    run_stages(run, 2, 8 if is_transcribed else 6, nj, scheduler)
    if not is_transcribed:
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
        click.echo("\nNext, your own data: frontbench compare --help")
