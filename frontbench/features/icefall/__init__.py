"""Stored features and their manifests, laid out as in icefall's ``data/fbank``."""
