"""Writing audio in blocks, in the format that a file's ending names and with a source's bits."""

import io
import logging
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
import soundfile

from frontbase.errors import InputError, optional_module
from frontbench.io.spool import Spool, needs_ffmpeg

log = logging.getLogger(__name__)

#: By ending, libsndfile's name of the format.
_FORMATS = {
    **dict.fromkeys((".wav", ".wave"), "WAV"),
    **dict.fromkeys((".aif", ".aiff", ".aifc"), "AIFF"),
    **dict.fromkeys((".au", ".snd"), "AU"),
    **dict.fromkeys((".sph", ".nist", ".wv1", ".wv2"), "NIST"),
    **dict.fromkeys((".ogg", ".oga", ".opus"), "OGG"),
    ".flac": "FLAC",
    ".mp3": "MP3",
    ".caf": "CAF",
    ".w64": "W64",
    ".rf64": "RF64",
}
#: For the endings that libsndfile lacks, FFmpeg's muxer and encoder.
_FFMPEG = {
    **dict.fromkeys((".m4a", ".m4b"), ("mp4", "aac")),
    **dict.fromkeys((".webm", ".weba"), ("webm", "libopus")),
    ".aac": ("adts", "aac"),
    ".mka": ("matroska", "flac"),
    ".wv": ("wv", "wavpack"),
}
SUFFIXES = (*_FORMATS, *_FFMPEG)

BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOATS = ("FLOAT", "DOUBLE")
#: Each sample type, and what stands in for it in a format that lacks it.
_NEAREST = {
    "PCM_S8": ("PCM_U8",),
    "PCM_U8": ("PCM_S8",),
    **dict.fromkeys(("PCM_16", "ULAW", "ALAW"), ()),
    **dict.fromkeys(("PCM_24", "PCM_32", *_FLOATS, "ALAC_24"), ("PCM_24",)),
}
_LOSSLESS_CODECS = ("alac", "flac", "wavpack")
#: A WAV file states its size in 32 bits.
_MAX_WAV_BYTES = 2**32 - 2**16
#: Above this rate, the Vorbis encoder ends the process.
_MAX_VORBIS_RATE = 192_000
_BIT_RATE_A_CHANNEL = 96_000


class _Unfailing(io.FileIO):
    """Keeps its first write error for later. An encoder would hide it, or lose its cause."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return len(data)


@dataclass(frozen=True)
class Encoding:
    """How samples are stored.

    Attributes:
        format, subtype: As libsndfile calls them.
        codec: FFmpeg's encoder, for a ``format`` that is one of its muxers.
        tags: The title, the artist and so on.
    """

    format: str = "WAV"
    subtype: str = "PCM_16"
    codec: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, path: Path) -> Self:
        """That of a readable audio file. Where it has no sample size, 16 bits stand for it."""
        with path.open("rb") as file:
            if known := needs_ffmpeg(path):
                return cls._of_container(file, known[1])
            with suppress(soundfile.SoundFileError), soundfile.SoundFile(file) as sound:
                return cls(sound.format, sound.subtype, tags=sound.copy_metadata())
        return cls()

    @classmethod
    def _of_container(cls, file: BinaryIO, demuxer: str) -> Self:
        av = optional_module("av", "av")
        with av.open(file, "r", format=demuxer, metadata_errors="ignore") as container:
            decoder = container.streams.audio[0].codec_context
            is_deep = decoder.name in _LOSSLESS_CODECS and decoder.format.bits > 16
            return cls(demuxer, "PCM_24" if is_deep else "PCM_16", decoder.name)

    def for_ending(self, suffix: str) -> Self:
        """The nearest to this one in the format of one of :data:`SUFFIXES`, in any case."""
        suffix = suffix.lower()
        if suffix in (".ogg", ".oga") and (self.format, self.codec) == ("ogg", "flac"):
            return self
        if suffix in _FFMPEG:
            muxer, codec = _FFMPEG[suffix]
            codec = "alac" if (muxer, self.codec) == ("mp4", "alac") else codec
            return replace(self, format=muxer, codec=codec, subtype=self._subtype_in("FLAC"))
        form = _FORMATS[suffix]
        if form == "WAV" and self.format in ("WAVEX", "RF64"):
            form = self.format
        subtype = "OPUS" if suffix == ".opus" else self._subtype_in(form)
        return replace(self, format=form, subtype=subtype, codec=None)

    def _subtype_in(self, form: str) -> str:
        # A codec is kept only in its own format, and in WAV libsndfile cannot write MP3.
        is_kept = self.subtype in _NEAREST or (form == self.format and "MPEG" not in self.subtype)
        choices = [self.subtype] * is_kept + [*_NEAREST.get(self.subtype, ())]
        possible = (own for own in choices if soundfile.check_format(form, own))
        return next(possible, soundfile.default_subtype(form))

    @property
    def can_clip(self) -> bool:
        return self.subtype not in _FLOATS

    def rounded(self, samples: np.ndarray) -> np.ndarray:
        """To the nearest value that it holds. libsndfile would round every sample down."""
        if self.subtype not in BITS:
            return samples.clip(-1, 1) if self.can_clip else samples
        steps = 2.0 ** (BITS[self.subtype] - 1)
        return np.round(samples.astype(float) * steps).clip(-steps, steps - 1) / steps

    def check(self, rate: int, channels: int) -> None:
        """Refuse, before any work, a rate or channels that the format lacks."""
        refusal = InputError(
            f"{self.codec or self.subtype} in {self.format} cannot hold {channels} channel(s) at "
            f"{rate} Hz. Choose an ending such as .wav or .flac, or resample the audio."
        )
        if self.subtype == "VORBIS" and rate > _MAX_VORBIS_RATE:
            raise refusal
        try:
            self._encode(io.BytesIO(), [np.zeros((channels, 1), np.float32)], rate, channels)
        except InputError:
            raise
        except Exception:  # Each library has types of its own.
            raise refusal from None

    def write(self, path: Path, blocks: Iterable[np.ndarray], spool: Spool) -> None:
        """``blocks`` (channels, n) are those of ``spool``, which gives their shape and rate."""
        channels, encoding = len(spool.tracks), self
        width = BITS.get(self.subtype, 64 if self.subtype == "DOUBLE" else 32) // 8
        if self.format in ("WAV", "WAVEX") and channels * spool.length * width > _MAX_WAV_BYTES:
            encoding = replace(self, format="RF64")
        with _Unfailing(path, "w+") as file:
            encoding._encode(file, blocks, spool.rate, channels)
        if file.error:
            raise file.error

    def _encode(self, file: Any, blocks: Iterable[np.ndarray], rate: int, channels: int) -> None:
        if self.codec:
            self._encode_by_ffmpeg(file, blocks, rate, channels)
            return
        with soundfile.SoundFile(
            file, "w", rate, channels, self.subtype, None, self.format
        ) as sound:
            for name, value in self.tags.items():
                with suppress(soundfile.SoundFileError):  # Not every format has every tag.
                    setattr(sound, name, value)
            for block in blocks:
                sound.write(block.T)

    def _encode_by_ffmpeg(
        self, file: BinaryIO, blocks: Iterable[np.ndarray], rate: int, channels: int
    ) -> None:
        av = optional_module("av", "av")
        layout, position = f"{channels}c", 0
        with av.open(file, "w", format=self.format) as container:
            stream = container.add_stream(self.codec, rate=rate, layout=layout)
            if self.codec in _LOSSLESS_CODECS:
                bits = 32 if self.subtype == "PCM_24" else 16
                kinds = stream.codec_context.codec.audio_formats
                stream.format = next(kind for kind in kinds if kind.bits == bits)
            else:
                stream.bit_rate = channels * min(_BIT_RATE_A_CHANNEL, 3 * rate)
            for block in blocks:
                interleaved = block.T.astype(np.float32).reshape(1, -1)
                frame = av.AudioFrame.from_ndarray(interleaved, format="flt", layout=layout)
                frame.sample_rate, frame.pts = rate, position
                position += block.shape[1]
                container.mux(stream.encode(frame))
            container.mux(stream.encode(None))


def fitted_blocks(spool: Spool, encoding: Encoding, name: object) -> Iterable[np.ndarray]:
    """A recording as ``encoding`` holds it. One that would clip is turned down, with a warning."""
    peak = max(spool.peak, 1) if encoding.can_clip else 1
    if (decibels := 20 * np.log10(peak)) >= 0.05:
        log.warning("%s is turned down by %.1f dB, so that it does not clip", name, decibels)
    return (encoding.rounded(block / peak) for block in spool.blocks())
