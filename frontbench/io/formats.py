"""Telling a file's format from its first bytes, so that a refusal can name it."""

import re

#: Those that need PyAV: a pattern, what users call the format, and FFmpeg's name for it.
_FOR_FFMPEG = (
    (rb"....(ftyp|moov)", "M4A or MP4", "mov"),
    (rb"\x1a\x45\xdf\xa3", "WebM or Matroska", "matroska"),
    (rb"\xff[\xf0\xf1\xf8\xf9]", "AAC", "aac"),
    (rb"#!AMR", "AMR", "amr"),
    (rb"\x30\x26\xb2\x75", "WMA", "asf"),
    (rb"\x0b\x77", "AC-3", "ac3"),
    (rb"wvpk", "WavPack", "wv"),
    (rb"MAC ", "Monkey's Audio", "ape"),
    (rb"ajkg", "shorten", "shn"),
    (rb"RIFF....AVI ", "AVI", "avi"),
    (rb"OggS.{24}(Speex|\x7fFLAC)", "Ogg Speex or Ogg FLAC", "ogg"),
    (rb"RIFF....WAVEfmt ....(\x8f\x02|\x65\0|\x45\0|\xff\0)", "WAV with a rare codec", "wav"),
)
_FOR_LIBSNDFILE = rb"RIF[FX]....WAVE|RF64|FORM....AIF|fLaC|OggS|NIST_1A|\.snd|caff|ID3[\2-\4]"
_WORKBOOK = "is a spreadsheet workbook. Save the sheet as CSV, and give that."
_UNREAD = (
    (rb"PK\x03\x04.*(Content_Types|xl/|opendocument\.spreadsheet)", _WORKBOOK),
    (rb"\xd0\xcf\x11\xe0", _WORKBOOK),
    (rb"PK\x03\x04|7z\xbc\xaf|Rar!|.{257}ustar", "is an archive. Unpack it, and give the folder."),
    (rb"\x1f[\x8b\x9d]|BZh[1-9]|\xfd7zXZ|\x28\xb5\x2f\xfd", "is compressed. Unpack it first."),
    (rb"PAR1|ARROW1", "is a Parquet or Arrow table. Write out its audio files and a CSV table."),
    (rb"version https://git-lfs", "is only a Git LFS pointer. Run 'git lfs pull'."),
    (rb"(?i)\s*<(!doctype html|html)", "is a web page, not audio. Download it again."),
    (rb"\x93NUMPY|\x89HDF", "is a NumPy or HDF5 array. Write its samples as WAV."),
    (rb"\S+ \0B[FDC]M", "is a Kaldi archive of features. Give the audio's data directory."),
    (rb"\S+ (RIFF|AUDIO)", "is a Kaldi archive of audio. Give the directory with its wav.scp."),
)
_ANNOTATIONS = "holds annotations, in a form that is not read. List them in a CSV table."
_HEADERLESS = "is audio without a header, whose rate and coding are unknown. Convert it to WAV."
HEADERLESS_SUFFIXES = (".raw", ".pcm", ".sln", ".ul", ".ulaw", ".al", ".alaw", ".gsm", ".vox")
_BY_SUFFIX = {
    **dict.fromkeys((".xlsx", ".xls", ".ods", ".numbers"), _WORKBOOK),
    **dict.fromkeys((".textgrid", ".eaf", ".ctm", ".rttm", ".ass", ".ssa", ".trs"), _ANNOTATIONS),
    **dict.fromkeys(HEADERLESS_SUFFIXES, _HEADERLESS),
    ".scp": "is a part of a Kaldi directory. Give the directory, with this file as its wav.scp.",
}


def for_ffmpeg(start: bytes) -> tuple[str, str] | None:
    """The format's usual name and its demuxer, if libsndfile lacks it and FFmpeg has it."""
    for pattern, name, demuxer in _FOR_FFMPEG:
        if re.match(pattern, start, re.DOTALL):
            return name, demuxer
    return None


def looks_like_audio(start: bytes) -> bool:
    return bool(re.match(_FOR_LIBSNDFILE, start, re.DOTALL) or for_ffmpeg(start))


def refusal(start: bytes, suffix: str) -> str | None:
    """What a file that is not read is, and what to do about it, if that can be told."""
    if suffix.lower() in _BY_SUFFIX:
        return _BY_SUFFIX[suffix.lower()]
    return next((text for pattern, text in _UNREAD if re.match(pattern, start, re.DOTALL)), None)
