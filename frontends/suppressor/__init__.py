"""``robust-v2`` and ``robust-stream``: one network that removes noise and late reverberation."""
