"""Signal processing on plain arrays: no Lhotse, no files. Frames run along the first axis."""
