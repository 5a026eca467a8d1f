"""Files in and out: audio, archives, CSV, YAML and downloads."""
