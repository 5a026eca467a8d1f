"""Models such as wav2vec2, decoded by the best token of each frame."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import torch

from frontbench.backends.pretrained import hub
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import chunks

#: Longer audio is heard in windows. Each gives the tokens of all but the context at its ends.
_WINDOW_SECONDS, _CONTEXT_SECONDS = 30, 5
_MIN_SECONDS = 0.1
_BATCH_SECONDS = 60


def windows(length: int, size: int, context: int) -> Iterator[tuple[slice, slice]]:
    """Pairs of what is heard and, within that, what counts. The latter tile ``length``."""
    for kept in chunks(length, length if length <= size else size - 2 * context):
        heard = slice(max(kept.start - context, 0), min(kept.stop + context, length))
        yield heard, slice(kept.start - heard.start, kept.stop - heard.start)


class Ctc:
    def __init__(self, name: str, device: str, dtype: torch.dtype) -> None:
        self._model = hub.load_model("AutoModelForCTC", name, device, dtype)
        self._features = hub.load("AutoFeatureExtractor", name)
        self._tokenizer = hub.load("AutoTokenizer", name)
        self._rate: int = self._features.sampling_rate
        self.spellings: dict[str, str] = {}

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        """Padding changes what some of these models hear, so only equal lengths share a batch."""
        texts = []
        for _, equals in groupby((resample(own, rate, self._rate) for own in signals), key=len):
            group = np.stack(list(equals))
            lacking = max(0, round(_MIN_SECONDS * self._rate) - group.shape[1])
            group = np.pad(group, ((0, 0), (0, lacking)))
            size = max(1, _BATCH_SECONDS * self._rate // group.shape[1])
            for chunk in chunks(len(group), size):
                texts += self._tokenizer.batch_decode(self._tokens(group[chunk]))
        return texts

    @torch.inference_mode()
    def _tokens(self, batch: np.ndarray) -> torch.Tensor:
        """Each frame's best: (signals, samples) -> (signals, frames)."""
        rate, pieces = self._rate, []
        for heard, kept in windows(batch.shape[1], _WINDOW_SECONDS * rate, _CONTEXT_SECONDS * rate):
            inputs = self._features(list(batch[:, heard]), sampling_rate=rate, return_tensors="pt")
            inputs = inputs.to(self._model.device, self._model.dtype)
            tokens = self._model(**inputs).logits.argmax(dim=2)
            scale = tokens.shape[1] / (heard.stop - heard.start)
            pieces.append(tokens[:, round(scale * kept.start) : round(scale * kept.stop)])
        return torch.cat(pieces, dim=1).cpu()
