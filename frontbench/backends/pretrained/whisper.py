"""Whisper, decoded greedily."""

import logging
import re
from collections.abc import Sequence

import numpy as np
import torch

from frontbase.errors import InputError, blame
from frontbench.backends.pretrained import hub
from frontbench.data.language.codes import find_language, language_code
from frontends.dsp.resampling import resample
from frontends.dsp.spectrum import chunks

log = logging.getLogger(__name__)

_BATCH = 8
#: The English-only models have one token fewer.
_MULTILINGUAL_TOKENS = 51865
#: The first timestamp is within a second, as in OpenAI's decoder.
_FIRST_TIMESTAMP = 50


class Whisper:
    def __init__(self, name: str, language: str, device: str, dtype: torch.dtype) -> None:
        self._model = hub.load_model("WhisperForConditionalGeneration", name, device, dtype)
        config = self._model.config
        self._tokenizer = hub.load_tokenizer(name, config)
        self._features = hub.load_features(name) or hub.transformers().WhisperFeatureExtractor(
            feature_size=config.num_mel_bins
        )
        self.spellings: dict[str, str] = self._tokenizer.english_spelling_normalizer or {}
        with blame(name):
            self._check_parts()
            self._complete_generation_config()
            self._prompt = self._prompt_for(language)
        trained_for = getattr(self._model.generation_config, "language", None)
        if trained_for and language_code(trained_for.strip("<|>")) != language_code(language):
            log.warning(
                "%s: was saved for the language %r, but is asked for %r. Check --language",
                *(name, trained_for, language),
            )

    def _check_parts(self) -> None:
        """Files that were copied in may be another Whisper's."""
        config = self._model.config
        if (
            self._tokenizer.get_vocab().get("<|startoftranscript|>")
            != config.decoder_start_token_id
        ):
            raise InputError(
                "its tokenizer is another model's, as the English-only and multilingual ones "
                "differ. Copy the tokenizer of the model that it was trained from."
            )
        if self._features.feature_size != config.num_mel_bins:
            raise InputError(
                f"its preprocessor_config.json has {self._features.feature_size} mel bins, but the "
                f"model takes {config.num_mel_bins}. Remove that file, or copy the right one."
            )

    def _complete_generation_config(self) -> None:
        """Older checkpoints lack generation_config.json, or its ids of the special tokens."""
        settings, tokens = self._model.generation_config, self._tokenizer.get_vocab()
        needed = {
            "is_multilingual": self._model.config.vocab_size >= _MULTILINGUAL_TOKENS,
            "no_timestamps_token_id": tokens.get("<|notimestamps|>"),
            "prev_sot_token_id": tokens.get("<|startofprev|>"),
            "max_initial_timestamp_index": _FIRST_TIMESTAMP,
            "max_length": self._model.config.max_target_positions,
        }
        if getattr(settings, "is_multilingual", needed["is_multilingual"]):
            languages = filter(re.compile(r"<\|[a-z]{2,3}\|>").fullmatch, tokens)
            needed["lang_to_id"] = {token: tokens[token] for token in languages}
            needed["task_to_id"] = {t: tokens.get(f"<|{t}|>") for t in ("transcribe", "translate")}
        for key, value in needed.items():
            if getattr(settings, key, None) is None:
                setattr(settings, key, value)
        # Otherwise generate() would make it again from config.json.
        settings._from_model_config = False

    def _prompt_for(self, language: str) -> dict[str, str]:
        settings = self._model.generation_config
        if not settings.is_multilingual:
            if language_code(language) != "en":
                raise InputError("knows only English. Choose a multilingual model.")
            return {}
        known = [token.strip("<|>") for token in settings.lang_to_id]
        return {"language": find_language(language, known), "task": "transcribe"}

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
