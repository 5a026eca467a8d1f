"""The ``frontbench`` command. A sub-command parses options, and calls the library."""

import gc
import pkgutil
import sys
from pathlib import Path

import click

from frontbase import __version__
from frontbench.cli.common import run

#: Each one's ``module:function`` and summary. It is imported only when it is asked for, so that the
#: help needs no torch and each command loads only what it uses.
_COMMANDS = {
    "compare": ("compare:compare", "Compare front-ends by word error rate on your data."),
    "demo": ("compare:demo", "Compare front-ends on synthetic digits in noise."),
    "enhance": ("enhance:enhance", "Write audio with less noise."),
    "export": ("export:export", "Write a denoiser as an ONNX model, or a corpus for Kaldi."),
    "extract": ("extract:extract", "Write a front-end's features."),
    "fit": ("fit:fit", "Train a front-end on your speech or noise."),
    "icefall": ("icefall:icefall", "Write features and manifests that icefall trains on."),
    "lhotse": ("lhotse:cli", "Lhotse's commands, with our front-ends registered."),
    "lid": ("lid:lid", "Run the stages of the language identification recipe."),
    "list": ("inspect:list_frontends", "Describe the front-ends."),
    "localize": ("localize:localize", "Find the directions of talkers around an array."),
    "make-feats": ("make_feats:make_feats", "Add a front-end's features to a Kaldi directory."),
    "mix": ("mix:mix", "Add noise and reverberation to speech."),
    "plot": ("inspect:plot", "Show front-ends side by side on a recording."),
    "score": ("score:score", "Score any recogniser's output against references."),
    "stages": ("stage:stages", "Run the stages of a recognition recipe."),
    "transcribe": ("transcribe:transcribe", "Recognise new audio with a compared system."),
}
#: What the recipes' scripts call. They work for anyone, but the help leaves them out.
_INTERNAL = ("lid", "stages")


class _Commands(click.Group):
    #: Whether :func:`main` has held the garbage collector until the command is imported.
    is_starting = False

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        command = pkgutil.resolve_name(f"{__name__}.{_COMMANDS[name][0]}")
        if self.is_starting:
            gc.freeze()
            gc.enable()
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = [(name, line) for name, (_, line) in _COMMANDS.items() if name not in _INTERNAL]
        with formatter.section("Commands"):
            formatter.write_dl(shown)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="frontbench")
def frontbench() -> None:
    """Compare speech recognition front-ends in noise."""


def main() -> None:
    # So that --frontends my_module:MyExtractor finds my_module.py, which cannot shadow a package.
    sys.path.append(str(Path.cwd()))
    # Importing torch makes a million lasting objects, which the collector would walk many times.
    gc.disable()
    _Commands.is_starting = True
    run(frontbench)
