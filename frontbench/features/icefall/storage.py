"""Writing one set's features, and cuts that refer to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lhotse import CutSet, Features, MonoCut
from lhotse.features.io import FeaturesWriter, get_writer

from frontbench.data.problems import Problems
from frontbench.data.readers.manifests import transcript
from frontbench.features.extraction import Notes, settle_parts
from frontbench.features.icefall.analysis import Analysis
from frontbench.noise.copies import Copy
from frontbench.noise.writing import CUTS


@dataclass(frozen=True, kw_only=True)
class Storage:
    """Fills one set's folder, ``home``. Each job gets a copy of this, so it holds no cuts."""

    analysis: Analysis
    storage_type: str
    skip_bad: bool
    home: Path

    def write_part(self, index: int, copies: Sequence[Copy], folder: Path) -> None:
        notes, cuts = Notes(), []
        with get_writer(self.storage_type)(folder / f"feats-{index}") as writer:
            for number, copy in enumerate(copies):
                with notes.problems.noting(f"utterance {copy.id}"):
                    cuts.append(self._stored(copy, writer, f"{number:06d}"))
                    notes.durations[copy.id] = cuts[-1].duration
        CutSet.from_cuts(cuts).to_file(folder / CUTS)
        notes.write(folder)

    def _stored(self, copy: Copy, writer: FeaturesWriter, key: str) -> MonoCut:
        """It has no recording, from which a script would compute other features unnoticed."""
        speech, extractor, rate = copy.speech, self.analysis.extractor, self.analysis.rate
        samples, mixture = copy.load(rate)
        matrix, duration = self.analysis.features(samples), len(samples) / rate
        recording_id = getattr(speech, "recording_id", speech.id)
        features = Features(
            type=extractor.name,
            num_frames=matrix.shape[0],
            num_features=matrix.shape[1],
            frame_shift=extractor.frame_shift,
            sampling_rate=rate,
            start=speech.start,
            duration=duration,
            storage_type=writer.name,
            storage_path=str(self.home / Path(writer.storage_path).name),
            storage_key=writer.write(key, matrix),
            recording_id=recording_id,
            channels=0,
        )
        supervisions = [
            replace(
                said.trim(duration), id=said.id + copy.suffix, recording_id=recording_id, channel=0
            )
            for said in transcript(speech).inside
        ]
        custom = (getattr(speech, "custom", None) or {}) | ({"mixture": mixture} if mixture else {})
        return MonoCut(
            id=copy.id,
            start=speech.start,
            duration=duration,
            channel=0,
            supervisions=supervisions,
            features=features,
            custom=custom or None,
        )

    def join(self, earlier: Problems, parts: list[Path], folder: Path) -> None:
        settle_parts(parts, earlier, self.skip_bad, folder)
        with (folder / CUTS).open("wb") as manifest:
            for part in parts:
                manifest.write((part / CUTS).read_bytes())  # Gzip files can be concatenated.
                for stored in part.glob("feats-*"):
                    stored.rename(folder / stored.name)
