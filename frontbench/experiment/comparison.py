"""The experiment that ``frontbench compare`` makes of a user's data and options."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from frontbase.errors import InputError, blame
from frontbench.data.preparers.preparing import EvaluationData, UserData
from frontbench.data.preparers.user_language import LanguageOptions
from frontbench.engine.records import STAGES
from frontbench.engine.steps import check_not_read
from frontbench.experiment import disagreements, stored_config
from frontbench.experiment.config import TUNING, ConditionGrid, ExperimentConfig
from frontbench.experiment.runner import Run
from frontbench.features.candidate import NONE, Candidate, create_enhancer_candidates
from frontbench.io.configfile import read_config
from frontbench.noise import list_noises
from frontbench.noise.conditions import ANY_ROOM
from frontends import create

log = logging.getLogger(__name__)

DEFAULT_SNRS = ("0", "10")
_TRAINED = ExperimentConfig(
    title="Front-ends compared", frontends=("plain-mfcc", "robust", "robust-v2")
)
#: On AN4 it is within the default schedule's spread between seeds.
_QUICK_DNN = replace(_TRAINED.dnn, epochs=6, learning_rate=0.004)
_PRETRAINED = ExperimentConfig(title="Denoisers compared", frontends=("robust-v2",))


def starting_config(exp_dir: Path, file: Path | None, is_pretrained: bool) -> ExperimentConfig:
    """A folder's earlier run keeps its way of training and tuning, as of an earlier release."""
    path = exp_dir / stored_config.CONFIG
    stored = read_config(ExperimentConfig, path) if stored_config.is_ours(path) else None
    usual = _defaults(stored, is_pretrained)
    quick = replace(usual, dnn=_QUICK_DNN)
    if file:
        usual, quick = (read_config(ExperimentConfig, file, base) for base in (usual, quick))
    was_slow = stored and stored.dnn == _TRAINED.dnn
    has_own_network = quick.dnn != _QUICK_DNN
    return usual if is_pretrained or was_slow or has_own_network else quick


def _defaults(stored: ExperimentConfig | None, is_pretrained: bool) -> ExperimentConfig:
    if is_pretrained:
        was_bold = stored and stored.recognizers and not stored.cautious_tuning
        return replace(_PRETRAINED, cautious_tuning=not was_bold)
    if stored and not stored.dev_conditions:
        return _TRAINED
    return read_config(ExperimentConfig, TUNING, _TRAINED)


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A user's data, and the noise and reverberation to test it in.

    Attributes:
        splits: The path of ``test``, and of any ``train`` and ``dev``.
        snrs: As typed, or None for :data:`DEFAULT_SNRS`.
        sampling_rate: None for the config's own or, failing that, the data's.
    """

    exp_dir: Path
    splits: dict[str, Path]
    noise: Path | None
    noise_names: Sequence[str]
    snrs: Sequence[str] | None
    rooms: Path | None
    lexicon: str | None
    language_model: Path | None
    language_options: LanguageOptions
    sampling_rate: int | None
    channel: int | None
    skip_bad: bool

    def prepare(self, config: ExperimentConfig, command: str, device: str) -> tuple[Run, bool]:
        """Check everything, and do stage 1. Returns the run, and whether it has transcripts."""
        arrays = _array_frontends(config)
        config = self._with_conditions(config, all_channels=bool(arrays))
        data = self._data(config, keeps_channels=bool(arrays))
        if arrays:
            _check_arrays(arrays, self.channel, has_array=bool(self.rooms) or data.has_array())
        if config.sampling_rate == _TRAINED.sampling_rate or self.sampling_rate:
            config = replace(config, sampling_rate=self.sampling_rate or data.usual_rate())
        is_transcribed = not isinstance(data, EvaluationData) or data.is_transcribed
        if not is_transcribed:
            config = disagreements.config_for(config, has_dev="dev" in self.splits)
        run = Run(
            configs=[config],
            exp_dir=self.exp_dir,
            noise_dir=self.noise or Path("noise"),
            command=command,
            device=device,
            room_dir=self.rooms,
        )
        run.check(with_noises=True)
        files = (self.noise, self.rooms, self.lexicon, self.language_model)
        check_not_read(self.exp_dir, STAGES, [*data.inputs(), *(Path(f) for f in files if f)])
        data.prepare(self.exp_dir, config.sampling_rate)
        return run, is_transcribed

    def _with_conditions(self, config: ExperimentConfig, all_channels: bool) -> ExperimentConfig:
        """The noises, the rooms and both together, unless the config has conditions."""
        if config.conditions:
            return config
        names = (self.noise_names or list_noises(self.noise)) if self.noise else ()
        noisy = {"noises": names, "snrs": DEFAULT_SNRS if self.snrs is None else self.snrs}
        grids: list[dict[str, Any]] = [noisy] if names else []
        if self.rooms:
            room = ANY_ROOM | {"all_channels": all_channels}
            grids += [room, *(grid | room for grid in grids)]
        with blame("--snr"):
            conditions = tuple(ConditionGrid.from_dict(grid) for grid in grids)
        config = replace(config, conditions=conditions)
        if config.recognizers and not config.dev_conditions:
            return _tuned_on_first_halves(config)
        return config

    def _data(self, config: ExperimentConfig, keeps_channels: bool) -> UserData:
        is_noisy = any(grid.noises for grid in config.conditions)
        if not self.noise and (is_noisy or self.noise_names or self.snrs is not None):
            raise InputError("there is no noise to add. Give its folder as --noise.")
        kind: Callable[..., UserData] = UserData
        if config.recognizers:
            kind = partial(
                EvaluationData,
                needs_dev=set(config.frontends) != {NONE} and bool(config.strengths),
                is_cross_validated=config.cautious_tuning,
            )
        return kind(
            splits=self.splits,
            lexicon=self.lexicon,
            language_model=self.language_model,
            channel=self.channel,
            skip_bad=self.skip_bad,
            needs_levels=is_noisy,
            language_options=self.language_options,
            keeps_channels=keeps_channels,
        )


def _tuned_on_first_halves(config: ExperimentConfig) -> ExperimentConfig:
    """Tuning hears the test's conditions, but other stretches of the noises."""
    return replace(
        config,
        conditions=tuple(replace(grid, span=(0.5, 1.0)) for grid in config.conditions),
        dev_conditions=tuple(replace(grid, span=(0.0, 0.5)) for grid in config.conditions),
    )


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
