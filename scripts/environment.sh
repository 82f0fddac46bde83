# Sourced by run and test: makes .venv in the clone, and installs the versions in requirements.lock.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv

fail() {
    echo "wavetac: $1" >&2
    exit 1
}

find_python() {
    for python in "${PYTHON:-python3}" python3.13 python3.12 python3.11; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    fail "no Python 3.11 or newer in the PATH: install it, or name it in PYTHON"
}

make_venv() {
    [ -x "$venv/bin/pip" ] && return
    find_python
    "$python" -m venv "$venv" || fail "cannot make $venv (Debian: apt install python3-venv)"
}

# install [EXTRAS]
install() {
    local stamp=$venv/installed-${1:-base}
    local wanted=("$root/pyproject.toml" "$root/requirements.lock")
    cat "${wanted[@]}" | cmp -s - "$stamp" && return
    make_venv
    echo "Installing Python packages into .venv (once)..." >&2
    "$venv/bin/pip" install --quiet --no-compile --constraint "$root/requirements.lock" \
        --editable "$root${1:+[$1]}" ||
        fail "pip could not install the packages; its reason is above"
    cat "${wanted[@]}" >"$stamp"
}
