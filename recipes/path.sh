# Sourced with $root set. Puts the project's virtual environment on PATH, first creating or
# updating it if the requirements have changed.
#
#   $PYTHON                  the interpreter for a new environment
#   $ROBUST_FRONTENDS_VENV   an environment of your own, which is used as it is
#   $TORCH_INDEX_URL         where torch's and torchaudio's CPU builds are, if pip's sources lack them
#   $needed_extras           set by `run.sh setup`, or a recipe that needs more than `recipes`
#   $with_tools              set by `run.sh test`, which needs pytest, ruff and mypy too

# pip_install ARGUMENTS...: quietly, with the output in install.log.
pip_install() {
  "$venv/bin/python" -m pip install -c "$root/constraints.txt" "$@" >>"$venv/install.log" 2>&1
}

# pip_install_from_index PACKAGE: from PyTorch's own builds.
pip_install_from_index() {
  pip_install --no-deps --retries 1 --timeout 15 --index-url "$torch_index" "$1"
}

has_gpu() { nvidia-smi -L >/dev/null 2>&1; }

# On Linux, PyPI's torch brings CUDA's libraries with it, which only a GPU can use.
install_torch() {
  local version
  local cuda="torch's CUDA build: about 3 GB to download, and 6 GB on disk"
  if [[ $(uname) != Linux ]] || "$venv/bin/python" -m pip show -q torch 2>/dev/null; then return; fi
  if has_gpu; then
    echo "There is a GPU, so this includes $cuda." >&2
    return
  fi
  version=$(grep '^torch==' "$root/constraints.txt")+cpu
  pip_install --no-deps "$version" ||
    pip_install_from_index "$version" ||
    echo "torch's CPU build could not be had from $torch_index, so this includes $cuda." >&2
}

# Succeeds if torchaudio loads. One that does not is removed, or pip would take it as installed.
keep_torchaudio() {
  "$venv/bin/python" -c 'import torchaudio' >>"$venv/install.log" 2>&1 && return
  "$venv/bin/python" -m pip uninstall -y torchaudio >>"$venv/install.log" 2>&1
  return 1
}

# On Linux, PyPI's torchaudio loads only beside torch's CUDA build.
install_torchaudio() {
  keep_torchaudio && return
  pip_install --no-deps torchaudio && keep_torchaudio && return
  pip_install_from_index torchaudio && keep_torchaudio && return
  cat >&2 <<EOF
Error: neither pip's sources nor $torch_index gave a torchaudio
that loads beside this torch, so none is installed; see $venv/install.log.
Set TORCH_INDEX_URL to the index that torch came from, or to a mirror of it. Or use the front-ends
kaldi-fbank and kaldi-mfcc, which need no torchaudio.
EOF
  exit 1
}

# Those that were added once stay, or two recipes would install in turn. torchaudio is left out,
# since pip alone would take a build that does not load.
added_extras() {
  echo "$(cat "$venv/.extras" 2>/dev/null),${needed_extras:-}" | tr , '\n' | sort -u |
    awk '$0 && $0 != "torchaudio" { printf ",%s", $0 }'
}

check_extras() {
  local extra known needed=${needed_extras:-}
  known=$(sed -n '/^\[project.optional-dependencies/,/^$/s/ = .*//p' "$root/pyproject.toml" | xargs)
  for extra in ${needed//,/ }; do
    if [[ " $known " != *" $extra "* ]]; then
      echo "Error: there is no extra called '$extra'. Choose from: $known." >&2
      exit 2
    fi
  done
}

set_up_venv() {
  local python=${PYTHON:-python3} extras=recipes added wanted
  check_extras
  # Tools that were installed once are kept up to date, so recipes and tests can take turns.
  if [[ -n ${with_tools:-} || -x $venv/bin/pytest ]]; then extras=dev; fi
  added=$(added_extras)
  extras+=$added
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
  echo "$added" >"$venv/.extras"
  echo "$wanted" >"$venv/.installed"
}

venv=${ROBUST_FRONTENDS_VENV:-${root:?source this file from run.sh}/.venv}
torch_index=${TORCH_INDEX_URL:-https://download.pytorch.org/whl/cpu}
if [[ -z ${ROBUST_FRONTENDS_VENV:-} ]]; then
  set_up_venv
  if [[ ,${needed_extras:-}, == *,torchaudio,* ]]; then install_torchaudio; fi
fi
export PATH="$venv/bin:$PATH"
export PYTHONUTF8=1
