"""The clean-speech prior, and the base of the front-ends that enhance with it."""
