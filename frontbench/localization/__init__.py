"""Where sounds come from around a microphone array, after section 4 of Lathoud et al.

Example::

    extractor = frontends.create("sector-activity", frame_shift=0.016, microphones=positions)
    activity = sector_activity(["array.wav"], extractor)  # (frames, sectors)
    active = detect(activity)
"""

from frontbench.localization.activity import detect, sector_activity

__all__ = ["detect", "sector_activity"]
