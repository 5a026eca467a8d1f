# Sourced with $root set. Puts the project's virtual environment on PATH, first creating or
# updating it if the requirements have changed.
#
#   $PYTHON                  the interpreter for a new environment
#   $ROBUST_FRONTENDS_VENV   an environment of your own, which is used as it is
#   $TORCH_INDEX_URL         where torch's CPU build is, if pip's own sources lack it
#   $needed_extras           set by a recipe that needs more than the `recipes` extra
#   $with_tools              set by `run.sh test`, which needs pytest, ruff and mypy too

# pip_install ARGUMENTS...: quietly, with the output in install.log.
pip_install() {
  "$venv/bin/python" -m pip install -c "$root/constraints.txt" "$@" >>"$venv/install.log" 2>&1
}

has_gpu() { nvidia-smi -L >/dev/null 2>&1; }

# On Linux, PyPI's torch brings CUDA's libraries with it, which only a GPU can use.
install_torch() {
  local version index=${TORCH_INDEX_URL:-https://download.pytorch.org/whl/cpu}
  local cuda="torch's CUDA build: about 3 GB to download, and 6 GB on disk"
  if [[ $(uname) != Linux ]] || "$venv/bin/python" -m pip show -q torch 2>/dev/null; then return; fi
  if has_gpu; then
    echo "There is a GPU, so this includes $cuda." >&2
    return
  fi
  version=$(grep '^torch==' "$root/constraints.txt")+cpu
  pip_install --no-deps "$version" ||
    pip_install --no-deps --retries 1 --timeout 15 --index-url "$index" "$version" ||
    echo "torch's CPU build could not be had from $index, so this includes $cuda." >&2
}

set_up_venv() {
  local python=${PYTHON:-python3} extras=recipes wanted
  # Extras that were added once stay, or two recipes would install in turn.
  if [[ -n ${needed_extras:-} ]]; then mkdir -p "$venv" && echo ",$needed_extras" >"$venv/.extras"; fi
  extras+=$(cat "$venv/.extras" 2>/dev/null || true)
  # Tools that were installed once are kept up to date, so recipes and tests can take turns.
  if [[ -n ${with_tools:-} || -x $venv/bin/pytest ]]; then extras=dev; fi
  # An editable install is tied to the checkout's path.
  wanted=$({ echo "$root $extras"; cat "$root/pyproject.toml" "$root/constraints.txt"; } | cksum)
  [[ $(cat "$venv/.installed" 2>/dev/null) == "$wanted" ]] && return
  if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    echo "Error: '$python' is not Python 3.11 or later. Set PYTHON to one that is." >&2
    exit 1
  fi
  echo "Installing into $venv: about 2 GB on disk in all, and a few minutes, once." >&2
  rm -f "$venv/install.log"
  if ! { "$python" -m venv "$venv" && install_torch && pip_install -e "$root[$extras]"; }; then
    tail -n 15 "$venv/install.log" >&2 || true
    echo "Error: installation failed; see $venv/install.log. Mend the cause and run again." >&2
    exit 1
  fi
  echo "$wanted" >"$venv/.installed"
}

venv=${ROBUST_FRONTENDS_VENV:-${root:?source this file from run.sh}/.venv}
[[ -n ${ROBUST_FRONTENDS_VENV:-} ]] || set_up_venv
export PATH="$venv/bin:$PATH"
export PYTHONUTF8=1
