"""What the front-ends and the commands share: errors, options and text files.

Importing :mod:`frontends` registers its extractors with Lhotse, which loads torch. This package
loads neither, so a command that needs no audio starts quickly. It is internal.
"""

__version__ = "0.3.0"
