"""Adding features to a Kaldi data directory in place, by jobs that run.pl or queue.pl can run."""

import logging
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

import yaml

from frontbase.errors import InputError, some
from frontbench.data.entries import Command, Entry, Microphones, Packed, Source, audio_files
from frontbench.data.problems import Problems
from frontbench.data.writers.export import write_lines
from frontbench.engine.steps import exclusive
from frontbench.features.candidate import Candidate
from frontbench.features.fitting import CONFIG
from frontbench.features.probing import stamp_models
from frontbench.io.fingerprint import digest, stamp_files
from frontbench.io.paths import check_listable, safe_name, write_atomically

log = logging.getLogger(__name__)

#: Kaldi's job runners put each job's number in its place.
_JOB = "JOB"
#: As Kaldi's scripts do, this finds run.pl through path.sh and splits --cmd into words.
_WITH_PATH = 'if [ -f path.sh ]; then . ./path.sh; fi; set -f; exec $0 "$@"'
_LOG_LINES = 8
#: Tables that follow from the features, with the scripts that make them.
_DERIVED = {"cmvn.scp": "compute_cmvn_stats", "vad.scp": "compute_vad_decision"}


@dataclass(frozen=True, kw_only=True)
class FeatureJobs:
    """What ``steps/make_mfcc.sh`` does, with one of our front-ends.

    Attributes:
        entries: Those of ``data``, sorted by id.
        runner: Kaldi's ``--cmd``. Without one, the jobs run here, all at once.
    """

    frontend: Candidate
    rate: int
    channel: int | None
    entries: Sequence[Entry]
    data: Path
    log_dir: Path
    feat_dir: Path
    nj: int
    runner: str
    compress: bool
    skip_bad: bool

    @property
    def _numbers(self) -> list[str]:
        return [str(number + 1) for number in range(min(self.nj, len(self.entries)))]

    @property
    def _name(self) -> str:
        return safe_name(f"{self.frontend.label}_{self.data.resolve().name}").replace(_JOB, "job")

    @cached_property
    def _archive_stem(self) -> Path:
        """Other features get another name, so no run spoils an archive that is in use."""
        options = self.frontend.options
        frontend = [options, self.frontend.probes, stamp_models(options), self.rate, self.channel]
        audio = [_tables(self.entries), stamp_files(audio_files(self.entries))]
        key = digest([frontend, audio, self._numbers, self.compress, self.skip_bad])
        return self.feat_dir.absolute() / f"raw_{self._name}_{key[:8]}"

    def _log(self, job: str) -> Path:
        return self.log_dir / f"make_{self._name}.{job}.log"

    def run(self, problems: Problems, with_num_frames: bool, with_durations: bool) -> None:
        """``data`` changes only after every job has succeeded."""
        self._check_paths()
        problems.settle(self.skip_bad)
        for problem in problems:
            log.warning("Warning: left out %s", problem)
        for folder in (self.log_dir, self.feat_dir):
            folder.mkdir(parents=True, exist_ok=True)
        with (
            exclusive(self.data),
            tempfile.TemporaryDirectory(dir=self.log_dir, prefix=".split") as name,
        ):
            work = Path(name)
            self._split(work)
            self._run_jobs(work)
            files = {
                "utt2num_frames": self._joined(work, "utt2num_frames") if with_num_frames else None,
                "frame_shift": f"{self.frontend.extractor.frame_shift}\n".encode(),
                f"conf/{CONFIG}": (work / CONFIG).read_bytes(),
                "feats.scp": self._joined(work, "feats.scp"),
            }
            if not files["feats.scp"]:
                raise InputError(f"no utterance is usable; {self._log('*')} says why.")
            if with_durations and not (self.data / "utt2dur").exists():
                files = {"utt2dur": self._joined(work, "utt2dur")} | files
            self._install(files)
        self._warn_of_missing(len(problems))

    def _check_paths(self) -> None:
        check_listable(self.feat_dir, in_scp=True)
        for folder in (self.log_dir, self.feat_dir.absolute()):
            if _JOB in str(folder) or "," in str(folder):
                raise InputError(
                    f"{folder}: Kaldi's commands give {_JOB} and commas in a path a meaning of "
                    "their own. Choose another folder."
                )

    def _split(self, work: Path) -> None:
        (work / CONFIG).write_text(yaml.safe_dump(self.frontend.options), encoding="utf-8")
        total, jobs = len(self.entries), len(self._numbers)
        for index, job in enumerate(self._numbers):
            own = self.entries[index * total // jobs : (index + 1) * total // jobs]
            (work / job).mkdir()
            for name, lines in _tables(own).items():
                write_lines(work / job / name, lines)

    def _command(self, work: Path, job: str) -> list[str]:
        own = work.absolute() / job
        return [
            *(sys.executable, "-P", "-m", "frontbench", "extract", "--no-sessions"),
            f"--sampling-rate={self.rate}",
            f"--compress={str(self.compress).lower()}",
            f"--write-num-frames=ark,t:{own}/utt2num_frames",
            f"--write-utt2dur=ark,t:{own}/utt2dur",
            *([] if self.channel is None else [f"--channel={self.channel}"]),
            *(["--skip-bad", "--may-be-empty"] if self.skip_bad else []),
            *(str(own.with_name(CONFIG)), str(own)),
            f"ark,scp:{self._archive_stem}.{job}.ark,{own}/feats.scp",
        ]

    def _run_jobs(self, work: Path) -> None:
        if self.runner:
            # A runner quotes only the arguments that hold a space.
            words = [own if " " in own else shlex.quote(own) for own in self._command(work, _JOB)]
            jobs = [f"{_JOB}=1:{len(self._numbers)}", str(self._log(_JOB))]
            status = subprocess.call(["bash", "-c", _WITH_PATH, self.runner, *jobs, *words])
        else:
            processes = [self._start(work, job) for job in self._numbers]
            status = max(abs(process.wait()) for process in processes)
        failed = [job for job in self._numbers if not (work / job / "feats.scp").exists()]
        if status or failed:
            raise InputError(f"{self._failure(work, failed, status)}\n{self.data} is unchanged.")

    def _start(self, work: Path, job: str) -> subprocess.Popen[bytes]:
        command = self._command(work, job)
        with self._log(job).open("wb") as file:
            file.write(f"# {shlex.join(command)}\n".encode(errors="surrogateescape"))
            file.flush()
            return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)

    def _failure(self, work: Path, failed: Sequence[str], status: int) -> str:
        path = self._log((failed or self._numbers)[0])
        text = path.read_text(errors="replace") if path.exists() else ""
        if work.name not in text:  # The log is an earlier run's.
            return (
                f"--cmd {self.runner!r} ended with status {status}, and ran no job. Run this in "
                "the recipe's folder, where path.sh finds it, or leave out --cmd."
            )
        lines = [line for line in text.splitlines() if not line.startswith("#")]
        end = "".join(f"\n  {line}" for line in lines[-_LOG_LINES:])
        return f"{len(failed)} of {len(self._numbers)} job(s) failed. {path} ends:{end}"

    def _joined(self, work: Path, name: str) -> bytes:
        return b"".join((work / job / name).read_bytes() for job in self._numbers)

    def _install(self, files: dict[str, bytes | None]) -> None:
        """None removes a file. While the others change, there is no feats.scp."""
        changed = {name: new for name, new in files.items() if _content(self.data / name) != new}
        if not changed:
            return
        for name in {"feats.scp": None} | changed:
            _back_up(self.data, name)
        for name, content in files.items():
            if content is not None and not (self.data / name).exists():
                (self.data / name).parent.mkdir(exist_ok=True)
                write_atomically(self.data / name, content)
        for name, script in _DERIVED.items():
            if "feats.scp" in changed and (self.data / name).exists():
                log.warning(
                    "Warning: %s is of the earlier features. Run steps/%s.sh again",
                    *(self.data / name, script),
                )

    def _warn_of_missing(self, unread: int) -> None:
        lines = (self.data / "feats.scp").read_text(encoding="utf-8").splitlines()
        done = {line.split()[0] for line in lines}
        missing = [entry.id for entry in self.entries if entry.id not in done]
        if missing:
            log.warning("Warning: left out %s; %s says why", some(missing), self._log("*"))
        if missing or unread:
            log.warning("Warning: some utterances have no features. Run utils/fix_data_dir.sh")


def _tables(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """A data directory that lists just this audio."""
    recordings = {entry.recording_id: _place(entry.source) for entry in entries}
    segments = []
    for entry in entries:
        end = -1 if entry.end is None else entry.end
        fields = [entry.id, entry.recording_id, entry.start, end, *(entry.channels or ())]
        segments.append(" ".join(map(str, fields)))
    return {"wav.scp": [f"{key} {own}" for key, own in recordings.items()], "segments": segments}


def _place(source: Source) -> str:
    if isinstance(source, Microphones):
        return " ".join(map(_place, source.channels))
    source = source.command if isinstance(source, Packed) else source
    return f"{source.text} |" if isinstance(source, Command) else str(source)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _back_up(data: Path, name: str) -> None:
    """Move a file to Kaldi's ``.backup``, with a number if an earlier one is there."""
    path, folder = data / name, data / ".backup"
    if not (path.exists() or path.is_symlink()):
        return
    folder.mkdir(exist_ok=True)
    names = (f"{path.name}.{number}" if number else path.name for number in count())
    target = next(folder / own for own in names if not (folder / own).exists())
    path.rename(target)
    log.info("moved %s to %s", path, target)
