"""The options of Kaldi's ``compute-mfcc-feats`` and ``compute-fbank-feats``, as a front-end's."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import frontends
from frontbase.errors import InputError, blame, unknown
from frontbase.textfile import numbered_lines, read_text
from frontbench.features.candidate import Candidate

log = logging.getLogger(__name__)

#: Kaldi's options that a front-end may have, with what it calls them.
_SHARED = {
    "cepstral-lifter": "cepstral_lifter",
    "frame-length": "frame_length",
    "frame-shift": "frame_shift",
    "high-freq": "high_freq",
    "low-freq": "low_freq",
    "num-ceps": "num_ceps",
    "num-mel-bins": "num_filters",
    "preemphasis-coefficient": "preemph_coeff",
    "remove-dc-offset": "remove_dc_offset",
    "window-type": "window_type",
}
_MILLISECONDS = ("frame-length", "frame-shift")
#: The only value of each that describes what our front-ends do.
_FIXED: dict[str, object] = {
    "htk-compat": False,
    "min-duration": 0,
    "output-format": "kaldi",
    "round-to-power-of-two": True,
    "snip-edges": False,
    "subtract-mean": False,
    "use-energy": False,
    "use-log-fbank": True,
    "use-power": True,
    "vtln-warp": 1,
}
#: These matter only for Kaldi's log or with a value refused above. Audio is always resampled.
_IGNORED = (
    *("allow-downsample", "allow-upsample", "energy-floor", "raw-energy", "vtln-low", "vtln-high"),
    *("print-args", "verbose"),
)
_RATE, _CHANNEL, _DITHER = "sample-frequency", "channel", "dither"
NAMES = (*_SHARED, *_FIXED, *_IGNORED, _RATE, _DITHER)


def _typed(text: str) -> bool | int | float | str:
    if text.lower() in ("true", "t", "", "false", "f"):
        return text.lower() in ("true", "t", "")
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number


def _spelled(value: object) -> str:
    return str(value).lower()


@dataclass(frozen=True)
class KaldiOptions:
    """By name, each value and where it was given."""

    given: Mapping[str, tuple[Any, str]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> Self:
        """A file such as ``conf/mfcc.conf``."""
        options = cls()
        for number, line in numbered_lines(read_text(path)):
            if argument := line.partition("#")[0].strip():
                options = options.adding(argument, f"{path}:{number}")
        return options

    def adding(self, argument: str, where: str) -> Self:
        """With ``--name=value``, which replaces an earlier value."""
        name, _, value = argument.partition("=")
        if not name.startswith("--") or len(name.split()) > 1:
            raise InputError(
                f"{where}: expected --name=value, as in Kaldi's conf/mfcc.conf, not {argument!r}. "
                "Correct it; a YAML file goes in FRONTEND's place."
            )
        name = name[2:].strip().lower().replace("_", "-")
        return replace(self, given={**self.given, name: (_typed(value.strip()), where)})

    @property
    def sampling_rate(self) -> int | None:
        return self._whole_number(_RATE, least=1)

    @property
    def channel(self) -> int | None:
        """Kaldi's -1 expects one channel, as None does."""
        channel = self._whole_number(_CHANNEL, least=-1)
        return None if channel == -1 else channel

    def _whole_number(self, name: str, least: int) -> int | None:
        if name not in self.given:
            return None
        value, where = self.given[name]
        if type(value) is not int or value < least:
            raise InputError(f"{where}: --{name} takes a whole number from {least}. Correct it.")
        return value

    def candidate(self, source: str, rate: int) -> Candidate:
        """The front-end with these options. What they leave unsaid stays at its own default."""
        plain = Candidate.create(source, rate)
        own = plain.extractor.to_dict()
        changes: dict[str, Any] = {}
        for name, (value, where) in self.given.items():
            with blame(where):
                changes |= _translated(name, value, own, plain.label)
        if not changes:
            return plain
        if "sampling_rate" in own:
            changes["sampling_rate"] = rate
        with blame(", ".join(dict.fromkeys(_file_of(where) for _, where in self.given.values()))):
            return replace(plain, extractor=frontends.create(source, **changes))


def _file_of(where: str) -> str:
    return where.rpartition(":")[0] or where


def _translated(name: str, value: Any, own: Mapping[str, Any], label: str) -> dict[str, Any]:
    """``own`` holds the front-end's options, any of which may be given in Kaldi's spelling."""
    option = _SHARED.get(name, name.replace("-", "_"))
    if name in (*_IGNORED, _RATE, _CHANNEL):
        return {}
    if option in own and option not in ("feature_type", "sampling_rate"):
        if name in _MILLISECONDS and type(value) in (int, float):
            value /= 1000
        return {option: value}
    if name == _DITHER:  # Many recipes spell out Kaldi's default of 1.
        if value:
            log.warning("Warning: --dither=%s is ignored, as %s has no such option", value, label)
        return {}
    if name in _FIXED:
        if value != _FIXED[name]:
            raise InputError(
                f"{label} cannot do --{name}={_spelled(value)}. Remove it, or write "
                f"--{name}={_spelled(_FIXED[name])}."
            )
        return {}
    if name in _SHARED:
        raise InputError(f"{label} has no counterpart of --{name}. Remove it.")
    raise unknown("option", name, NAMES)
