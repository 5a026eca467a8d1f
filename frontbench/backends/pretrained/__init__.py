"""Recognisers that are already trained, and hear audio: Whisper, CTC models and functions."""
