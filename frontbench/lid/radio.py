"""Made-up radio channels. They bear the letters of the RATS channels but do not copy them."""

from typing import NamedTuple

import numpy as np
import scipy


class Radio(NamedTuple):
    """What a link does to speech, in this order.

    Attributes:
        offset: How far off its centre a mistuned carrier puts the demodulator's curve.
        drive: Into that curve, which clips; speech has unit power before it.
        shift: Hz added to every frequency, as by a mistuned single-sideband receiver.
        snr: Of white noise, in dB.
        band: The pass band in Hz.
    """

    offset: float
    drive: float
    shift: float
    snr: float
    band: tuple[float, float]


CHANNELS = {
    "A": Radio(offset=1.0, drive=0.8, shift=0, snr=10, band=(300, 3400)),
    "B": Radio(offset=0.5, drive=0.5, shift=0, snr=15, band=(200, 3200)),
    "C": Radio(offset=0.3, drive=0.6, shift=0, snr=6, band=(350, 2900)),
    "D": Radio(offset=0, drive=0.3, shift=180, snr=12, band=(300, 2800)),
    "E": Radio(offset=0, drive=1.0, shift=0, snr=12, band=(400, 3000)),
    "F": Radio(offset=0, drive=2.5, shift=0, snr=18, band=(250, 3600)),
    "G": Radio(offset=0, drive=0.2, shift=0, snr=25, band=(100, 3800)),
    "H": Radio(offset=0, drive=0.5, shift=-60, snr=10, band=(300, 2600)),
}


def shifted(samples: np.ndarray, hertz: float, rate: int) -> np.ndarray:
    """(N,) samples with every frequency raised by ``hertz``."""
    analytic = scipy.signal.hilbert(samples, scipy.fft.next_fast_len(len(samples)))[: len(samples)]
    return np.real(analytic * np.exp(2j * np.pi * hertz / rate * np.arange(len(samples))))


def transmit(samples: np.ndarray, radio: Radio, rate: int, rng: np.random.Generator) -> np.ndarray:
    """(N,) samples as received, with a standard deviation of about 0.05."""
    signal = np.tanh(radio.drive * samples / (samples.std() + 1e-12) + radio.offset)
    signal = (signal - signal.mean()) / (signal.std() + 1e-12)
    if radio.shift:
        signal = shifted(signal, radio.shift, rate)
    signal += 10 ** (-radio.snr / 20) * rng.standard_normal(len(signal))
    band = scipy.signal.butter(4, radio.band, "bandpass", fs=rate, output="sos")
    return (0.05 * scipy.signal.sosfilt(band, signal)).astype(np.float32)
