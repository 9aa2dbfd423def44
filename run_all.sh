#!/usr/bin/env bash
# Set up an environment inside the checkout, then run the study in it. Needs no more than bash 3.2.
set -euo pipefail

usage() {
    cat <<'END'
Usage: ./run_all.sh [OPTION]

  (none)    execute the notebooks at full size, regenerating every result, table and figure
  --quick   the same at small size, into runs/quick/
  --check   recompute everything into runs/check/ and compare it with the committed results
  --test    run the linter, the type checker and the tests
  --bench   install the peer libraries and execute the benchmark notebook
  --records check the benchmark's records, search further or take in a population; see --records --help
  --docs    refill the quoted results, and build the article and the site in build/site/
  --lock    renew the lock files in locks/ from environment.yml
  --lab     open JupyterLab, passing it any further options
  --papermill
            run papermill with the environment's own kernel, passing it any further options
  --help    show this text

The first run builds an environment from the lock files, with micromamba, mamba or conda if there
is one and otherwise with pip. SUBDIV_ENV=conda or SUBDIV_ENV=venv chooses; SUBDIV_ENV=current
builds nothing and uses the python3 on your PATH.
END
}

fail() {
    echo "run_all.sh: $1" >&2
    exit 2
}

# The pins of environment.yml under their PyPI names.
pins() {
    sed -n 's/^ *- \([a-z0-9-]*==[0-9.]*\).*/\1/p' environment.yml | sed 's/-base==/==/'
}

# Whether a lock file exists and has every pin, which it has not if environment.yml has changed since.
is_current() {
    [ -f "$1" ] && [ -z "$(pins | grep -vxFf <(sed 's/^ *- //; s/-base==/==/' "$1"))" ]
}

conda_platform() {
    case $(uname -sm) in
        "Linux x86_64") echo linux-64 ;;
        "Linux aarch64") echo linux-aarch64 ;;
        "Darwin x86_64") echo osx-64 ;;
        "Darwin arm64") echo osx-arm64 ;;
    esac
}

find_conda() {
    local name
    for name in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
        if [ -n "$name" ] && command -v "$name"; then return; fi
    done
}

find_python() {
    local name
    for name in python3.11 python3.12 python3.13 python3 python; do
        if "$name" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    fail "the pinned packages need Python 3.11, 3.12 or 3.13: install one of these, or micromamba, mamba or conda"
}

pip_install() {
    "$prefix/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

build_environment() {
    if [ "$kind $(uname -sm)" = "venv Darwin x86_64" ]; then
        fail "the pinned numba has no wheel for Intel Macs: see 'Intel Macs' in docs/running.md"
    fi
    echo "Building the environment in .env-$kind/ (once; this takes a few minutes)"
    rm -rf "$prefix"
    if ! is_current "$lock"; then
        echo "$lock is missing or older than environment.yml, so only the direct dependencies are pinned"
        lock=
    fi
    if [ "$kind" = conda ]; then
        CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$conda" env create --quiet -p "$prefix" -f "${lock:-environment.yml}" ||
            fail "$conda could not build the environment; to use pip instead, set SUBDIV_ENV=venv"
    else
        base=$(find_python)
        "$base" -m venv "$prefix"
    fi
    pins >"$prefix/pins.txt"
    if [ "$kind" = venv ] && [ -n "$lock" ]; then cp "$lock" "$prefix/pins.txt"; fi
    pip_install -r "$prefix/pins.txt" -e .
}

mode=${1:---full}
case "$#:$mode" in
    0:* | 1:--quick | 1:--check | 1:--test | 1:--bench | 1:--docs | 1:--lock | *:--lab | *:--papermill | *:--records) ;;
    *:--help | *:-h) usage && exit ;;
    *) usage >&2 && fail "cannot run with: $*" ;;
esac

script=$0 caller=$PWD
while [ -L "$script" ]; do
    CDPATH='' cd -P -- "$(dirname -- "$script")"
    script=$(readlink "$(basename -- "$script")")
done
CDPATH='' cd -P -- "$(dirname -- "$script")"

conda=$(find_conda)
kind=${SUBDIV_ENV:-${conda:+conda}}
kind=${kind:-venv}
case $kind in
    conda) [ -n "$conda" ] || fail "SUBDIV_ENV=conda needs micromamba, mamba or conda on the PATH" ;;
    venv | current) ;;
    *) fail "SUBDIV_ENV must be conda, venv or current, not '$kind'" ;;
esac

if [ "$mode" = --lock ]; then
    [ -n "$conda" ] || fail "--lock needs micromamba, mamba or conda on the PATH"
    base=$(find_python)
    # shellcheck disable=SC2046  # One argument a pin.
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true PYTHONNOUSERSITE=1 exec "$base" locks/update.py "$conda" $(pins)
fi

python=python3
if [ "$kind" != current ]; then
    prefix=$PWD/.env-$kind
    python=$prefix/bin/python
    lock=locks/pip.txt
    if [ "$kind" = conda ]; then lock=locks/conda-$(conda_platform).yml; fi
    export PYTHONNOUSERSITE=1
    unset PYTHONPATH PYTHONHOME
    # Written last, so that an interrupted build, new pins or a moved checkout all start afresh.
    stamp="$({ cat environment.yml pyproject.toml "$lock" 2>/dev/null || true; } | cksum) $PWD"
    if [ "$(cat "$prefix/stamp" 2>/dev/null)" != "$stamp" ]; then
        build_environment
        echo "$stamp" >"$prefix/stamp"
    fi
    export PATH="$prefix/bin:$PATH"
    if [ "$mode" = --bench ]; then pip_install -r "$prefix/pins.txt" -e '.[bench]'; fi
fi

# The environment's own kernel, not one of the same name in the user's home; one thread a worker.
export JUPYTER_PREFER_ENV_PATH=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

case $mode in
    --lab) exec "$python" -m jupyterlab --ServerApp.root_dir="$PWD" "${@:2}" ;;
    --papermill)
        # Papermill's own traceback would only bury the notebook's message.
        start='import sys, papermill.cli; sys.tracebacklimit = 0; papermill.cli.papermill(prog_name="papermill")'
        cd -- "$caller" && exec "$python" -c "$start" "${@:2}"
        ;;
    --records) cd -- "$caller" && exec "$python" -m subdiv_study.benchmark "${@:2}" ;;
    --docs) exec "$python" -m subdiv_study.publish ;;
    --test)
        "$python" -m ruff check
        "$python" -m ruff format --check
        "$python" -m mypy & # It uses one core, so the tests need not wait for it.
        "$python" -m pytest -q -n 2 --dist worksteal
        wait $!
        ;;
    *) exec "$python" -m subdiv_study.driver "$mode" ;;
esac
