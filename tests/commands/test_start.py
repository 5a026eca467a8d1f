"""What the command loads before it does anything."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_the_help_loads_no_numerical_library(option):
    command = [sys.executable, "-X", "importtime", "-m", "frontbench", option]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "frontbench.cli" in loaded
    assert not loaded & {"numpy", "torch", "lhotse"}
