"""Whisper, decoded greedily."""

from collections.abc import Sequence

import numpy as np
import torch

from frontbase.errors import InputError, blame, unknown
from frontbench.backends.pretrained import hub
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import chunks

_BATCH = 8


class Whisper:
    def __init__(self, name: str, language: str, device: str, dtype: torch.dtype) -> None:
        self._model = hub.load_model("WhisperForConditionalGeneration", name, device, dtype)
        self._features = hub.load("AutoFeatureExtractor", name)
        self._tokenizer = hub.load("AutoTokenizer", name)
        self.spellings: dict[str, str] = self._tokenizer.english_spelling_normalizer or {}
        with blame(name):
            self._prompt = self._prompt_for(language)

    def _prompt_for(self, language: str) -> dict[str, str]:
        settings = self._model.generation_config
        if not getattr(settings, "is_multilingual", False):
            if language != "en":
                raise InputError("knows only English. Choose a multilingual model.")
            return {}
        known = [token.strip("<|>") for token in settings.lang_to_id]
        if language not in known:
            raise unknown("language", language, known)
        return {"language": language, "task": "transcribe"}

    def __call__(self, signals: Sequence[np.ndarray], rate: int) -> list[str]:
        """Up to 30 s is padded to that and batched. Longer audio goes by Whisper's timestamps."""
        signals = [resample(samples, rate, self._features.sampling_rate) for samples in signals]
        is_long = np.array([len(samples) > self._features.n_samples for samples in signals])
        short = np.flatnonzero(~is_long).tolist()
        texts: dict[int, str] = {}
        for batch in (short[chunk] for chunk in chunks(len(short), _BATCH)):
            found = self._decode([signals[index] for index in batch], is_long=False)
            texts |= dict(zip(batch, found, strict=True))
        for index in np.flatnonzero(is_long).tolist():
            (texts[index],) = self._decode([signals[index]], is_long=True)
        return [texts[index] for index in range(len(signals))]

    @torch.inference_mode()
    def _decode(self, signals: list[np.ndarray], is_long: bool) -> list[str]:
        inputs = self._features(
            signals,
            sampling_rate=self._features.sampling_rate,
            truncation=False,
            padding="longest" if is_long else "max_length",
            return_attention_mask=True,
            return_tensors="pt",
        )
        tokens = self._model.generate(
            **inputs.to(self._model.device, self._model.dtype),
            **self._prompt,
            return_timestamps=is_long,
            num_beams=1,
            do_sample=False,
        )
        return list(self._tokenizer.batch_decode(tokens, skip_special_tokens=True))
