"""Words as users spell them, lexicons and language models."""
