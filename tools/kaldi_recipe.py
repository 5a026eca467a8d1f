"""Kaldi's stock GMM/HMM scripts, run with the sizes, schedules and beams of one of our configs."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from frontbase.errors import InputError
from frontbench.backends.hybrid.gmm.training import GmmSchedule
from frontbench.experiment.config import ExperimentConfig
from frontbench.experiment.tuning import best_cell
from frontbench.scoring.errors import Errors

Texts = dict[str, list[str]]

#: As much speech as our monophones learn from. Kaldi's recipes take the shortest utterances.
_MONOPHONE_SECONDS = 45 * 60
#: As in Kaldi's LibriSpeech recipes.
_BOOST = ("--boost-silence", 1.25)
_CMVN = ("--cmvn-opts", "--norm-vars=true")
_PATH_SH = "export PATH=$PWD/utils:$PATH LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1\n"


def _texts(lines: str) -> Texts:
    return {key: words for key, *words in map(str.split, lines.splitlines())}


def _schedule(schedule: GmmSchedule) -> list[object]:
    """Kaldi counts from 0, so its realignment before step n is ours after step n."""
    return [
        *("--num-iters", schedule.iterations),
        *("--max-iter-inc", max(1, int(0.75 * schedule.iterations) - 1)),
        *("--realign-iters", " ".join(map(str, schedule.realign))),
    ]


@dataclass(frozen=True)
class KaldiRecipe:
    """``home`` is laid out as any recipe's folder, with ``frontbench export``'s ``data`` in it."""

    home: Path
    kaldi_root: Path
    config: ExperimentConfig

    def set_up(self) -> None:
        scripts = self.kaldi_root.resolve() / "egs/wsj/s5"
        if not (scripts / "steps/train_deltas.sh").is_file():
            raise InputError(f"{scripts}: has no steps/. Give a clone of kaldi-asr/kaldi.")
        if not shutil.which("gmm-latgen-faster"):
            raise InputError("Kaldi's programs are not on PATH. Add their folders to it.")
        self.home.mkdir(parents=True, exist_ok=True)
        for name in ("steps", "utils"):
            (self.home / name).unlink(missing_ok=True)
            (self.home / name).symlink_to(scripts / name)
        (self.home / "path.sh").write_text(_PATH_SH, encoding="utf-8")

    def _run(self, *command: object) -> str:
        """Its output. Its log is added to ``kaldi.log``."""
        path = os.pathsep.join([os.environ["PATH"], str(Path(sys.executable).parent)])
        with (self.home / "kaldi.log").open("a") as log:
            result = subprocess.run(
                ["bash", "-c", '. ./path.sh; "$@"', "-", *map(str, command)],
                cwd=self.home,
                env=os.environ | {"PATH": path},
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
            if result.returncode or str(command[0]).endswith(".sh"):
                log.write(result.stdout)
        if result.returncode:
            raise InputError(f"{command[0]} failed. See the end of {log.name}.")
        return result.stdout

    def _anew(self, folder: str) -> str:
        """Kaldi's scripts would take an interrupted run's files for finished ones."""
        shutil.rmtree(self.home / folder, ignore_errors=True)
        return folder

    def prepare_language(self) -> None:
        work, lang = self._anew("exp/lang_work"), self._anew("exp/lang")
        self._run("utils/prepare_lang.sh", "data/local/dict", "<UNK>", work, lang)
        model = f"data/local/lm/{self.config.language_model}.arpa.gz"
        lexicon = "data/local/dict/lexicon.txt"
        self._run("utils/format_lm.sh", lang, model, lexicon, self._anew("exp/lang_test"))

    def align(self) -> None:
        """Monophones, triphones, and the alignments that every front-end starts from."""
        alignment = self.config.alignment
        train, short = f"data/{alignment.frontend}/train_clean", self._anew("exp/train_short")
        seconds = np.sort(np.loadtxt(self.home / train / "utt2dur", usecols=1))
        count = np.sum(np.cumsum(seconds) <= _MONOPHONE_SECONDS)
        self._run("utils/subset_data_dir.sh", "--shortest", train, count, short)
        options = ["--nj", 1, *_BOOST, *_CMVN, "--totgauss", alignment.monophone.gaussians]
        options += _schedule(alignment.monophone)
        self._run("steps/train_mono.sh", *options, short, "exp/lang", self._anew("exp/mono"))
        self._triphones(alignment.triphone, train, self._aligned(train, "exp/mono"), "exp/tri")
        self._aligned(train, "exp/tri")

    def _aligned(self, data: str, model: str) -> str:
        folder = self._anew(f"{model}_ali")
        self._run("steps/align_si.sh", "--nj", 1, *_BOOST, data, "exp/lang", model, folder)
        return folder

    def _triphones(self, schedule: GmmSchedule, data: str, alignments: str, folder: str) -> None:
        """Leaves are not merged afterwards, so that the tree keeps as many as ours."""
        options = [*_CMVN, "--cluster-thresh", 0, *_schedule(schedule)]
        sizes = [self.config.alignment.tree.pdfs, schedule.gaussians]
        folders = [data, "exp/lang", alignments, self._anew(folder)]
        self._run("steps/train_deltas.sh", *options, *sizes, *folders)

    def train(self, label: str) -> None:
        self._triphones(self.config.gmm, f"data/{label}/train_clean", "exp/tri_ali", f"exp/{label}")

    def make_graph(self, label: str) -> None:
        graph = self._anew(f"exp/{label}/graph")
        self._run("utils/mkgraph.sh", "exp/lang_test", f"exp/{label}", graph)

    def decode(self, label: str, dev_sets: Sequence[str], test_sets: Sequence[str]) -> None:
        """As ours: one search at the middle of the grid, and the same choice among its points."""
        search, tuning = self.config.search, self.config.tuning
        weights, penalties = sorted(tuning.gmm_weights), sorted(tuning.penalties)
        options = ["--nj", 1, "--skip-scoring", "true", "--beam", search.beam]
        options += ["--max-active", search.max_active]
        options += ["--acwt", 1 / math.sqrt(weights[0] * weights[-1])]
        for name in (*dev_sets, *test_sets):
            folders = [f"data/{label}/{name}", self._anew(f"exp/{label}/decode_{name}")]
            self._run("steps/decode.sh", *options, f"exp/{label}/graph", *folders)

        wers = [
            Errors.joined([self._errors(label, name, weight, penalty) for name in dev_sets]).wer
            for penalty, weight in product(penalties, weights)
        ]
        row, column = best_cell(np.reshape(wers, (len(penalties), len(weights))))
        weight, penalty = weights[column], penalties[row]
        found = {name: self._best_paths(label, name, weight, penalty) for name in test_sets}
        result = {"tuned": {"lm_weight": weight, "penalty": penalty}, "hypotheses": found}
        (self.home / "exp" / label / "result.json").write_text(json.dumps(result), encoding="utf-8")

    def _best_paths(self, label: str, name: str, weight: float, penalty: float) -> Texts:
        """The pipe of Kaldi's scoring script. An utterance that got no lattice has no words."""
        pipe = (
            f"gunzip -c exp/{label}/decode_{name}/lat.1.gz |"
            f"lattice-scale --inv-acoustic-scale={weight} ark:- ark:- |"
            f"lattice-add-penalty --word-ins-penalty={penalty} ark:- ark:- |"
            "lattice-best-path ark:- ark,t:- | utils/int2sym.pl -f 2- exp/lang/words.txt"
        )
        found = _texts(self._run("bash", "-o", "pipefail", "-c", pipe))
        return {key: found.get(key, []) for key in self._transcripts(name)}

    def _transcripts(self, name: str) -> Texts:
        return _texts((self.home / "data" / name / "text").read_text(encoding="utf-8"))

    def _errors(self, label: str, name: str, weight: float, penalty: float) -> Errors:
        heard = self._best_paths(label, name, weight, penalty)
        return Errors.count(list(self._transcripts(name).values()), list(heard.values()))

    def result(self, label: str) -> tuple[dict[str, float], dict[str, Texts]]:
        """The tuned setting, and each test set's hypotheses there."""
        stored = json.loads((self.home / "exp" / label / "result.json").read_bytes())
        return stored["tuned"], stored["hypotheses"]

    @property
    def version(self) -> str:
        """As its programs log it."""
        log = (self.home / "exp/tri/log/build_tree.log").read_text(errors="replace")
        found = re.search(r"\[(\d[\w.~-]+)\]", log)
        return found[1] if found else "of unknown version"

    def size(self, label: str) -> tuple[int, int]:
        """Tied states and Gaussians."""
        info = self._run("gmm-info", f"exp/{label}/final.mdl")
        counts = dict(re.findall(r"number of (\S+) (\d+)", info))
        return int(counts["pdfs"]), int(counts["gaussians"])
