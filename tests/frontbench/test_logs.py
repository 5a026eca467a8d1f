import subprocess
import sys

PROGRAM = """
import pathlib, sys, warnings
from frontbench.engine import logs
logs.configure(pathlib.Path(sys.argv[1]))
warnings.warn("EM has not converged", RuntimeWarning)
"""


def test_a_warning_is_one_line_on_the_terminal_and_in_the_log(tmp_path):
    file = tmp_path / "stage4.log"
    done = subprocess.run([sys.executable, "-c", PROGRAM, file], capture_output=True, text=True)
    for text in (done.stderr, file.read_text()):
        [line] = text.splitlines()
        assert line.endswith(" Warning: EM has not converged")
