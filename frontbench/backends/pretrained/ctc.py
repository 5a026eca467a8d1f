"""Models such as wav2vec2, decoded by the best token of each frame."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontbench.backends.pretrained import hub
from frontbench.data.language.codes import find_language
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
    def __init__(self, name: str, language: str, device: str, dtype: torch.dtype) -> None:
        self._model = hub.load_model("AutoModelForCTC", name, device, dtype)
        self._tokenizer = hub.load_tokenizer(name, self._model.config)
        features = hub.load_features(name)
        if features is None:
            raise InputError(
                f"{name}: has no preprocessor_config.json, which says how its audio is scaled. "
                "Copy it from the model that this one was trained from."
            )
        self._features = features
        self._rate: int = features.sampling_rate
        self.spellings: dict[str, str] = {}
        with blame(name):
            self._choose(language)

    def _choose(self, language: str) -> None:
        """A model such as MMS has a vocabulary and an adapter for each language."""
        vocabularies = getattr(self._tokenizer, "vocab", {})
        if not isinstance(next(iter(vocabularies.values()), None), dict):
            return
        chosen = find_language(language, list(vocabularies))
        try:
            self._model.load_adapter(chosen, use_safetensors=True)
        except (OSError, ValueError, AttributeError) as error:
            if chosen != self._tokenizer.target_lang:  # Otherwise the model's own weights serve.
                raise InputError(
                    f"its adapter for the language {chosen!r} could not be loaded "
                    f"({hub.reason(error)}). Copy adapter.{chosen}.safetensors there."
                ) from None
        self._tokenizer.set_target_lang(chosen)

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        """Padding changes what some of these models hear, so only equal lengths share a batch."""
        texts = []
        for _, equals in groupby((resample(own, rate, self._rate) for own in signals), key=len):
            group = np.stack(list(equals))
            size = max(1, _BATCH_SECONDS * self._rate // max(group.shape[1], self._rate))
            for chunk in chunks(len(group), size):
                texts += self._tokenizer.batch_decode(self._tokens(group[chunk]))
        return texts

    def _tokens(self, batch: np.ndarray) -> torch.Tensor:
        """Each frame's best: (signals, samples) -> (signals, frames)."""
        rate, length, pieces = self._rate, max(batch.shape[1], 1), []
        for heard, kept in windows(length, _WINDOW_SECONDS * rate, _CONTEXT_SECONDS * rate):
            samples = batch[:, heard]
            lacking = max(0, round(_MIN_SECONDS * rate) - samples.shape[1])
            samples = np.pad(samples, ((0, 0), (0, lacking)))
            tokens = self._best_tokens(samples)
            scale = tokens.shape[1] / samples.shape[1]
            pieces.append(tokens[:, round(scale * kept.start) : round(scale * kept.stop)])
        return torch.cat(pieces, dim=1).cpu()

    @torch.inference_mode()
    def _best_tokens(self, samples: np.ndarray) -> torch.Tensor:
        """Without the frames that only the feature extractor's padding gives."""
        inputs = self._features(list(samples), sampling_rate=self._rate, return_tensors="pt")
        inputs = inputs.to(self._model.device, self._model.dtype)
        tokens = self._model(**inputs).logits.argmax(dim=2)
        if "attention_mask" not in inputs:
            return tokens
        # wav2vec2's family has the first, and Parakeet's the second.
        frames_of = getattr(self._model, "_get_feat_extract_output_lengths", None)
        frames_of = frames_of or self._model._get_subsampling_output_length
        return tokens[:, : int(frames_of(inputs["attention_mask"].sum(dim=1)).max())]
