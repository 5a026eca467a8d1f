# Sourced with $root set. Puts the project's virtual environment on PATH, first creating or
# updating it if the requirements have changed. $PYTHON chooses the interpreter for a new one,
# and $ROBUST_FRONTENDS_VENV names an environment of your own, which is used as it is.

set_up_venv() {
  local python=${PYTHON:-python3} wanted
  # An editable install is tied to the checkout's path.
  wanted=$({ echo "$root"; cat "$root/pyproject.toml" "$root/constraints.txt"; } | cksum)
  [[ $(cat "$venv/.installed" 2>/dev/null) == "$wanted" ]] && return
  if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    echo "Error: '$python' is not Python 3.11 or later. Set PYTHON to one that is." >&2
    exit 1
  fi
  echo "Installing into $venv; this takes a few minutes, once." >&2
  if ! {
    "$python" -m venv "$venv" &&
      "$venv/bin/python" -m pip install -c "$root/constraints.txt" -e "$root[dev]" \
        >"$venv/install.log" 2>&1
  }; then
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
