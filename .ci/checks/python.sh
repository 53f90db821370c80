#!/usr/bin/env bash
# Builds the Python package, and runs its lints, its tests and its notebooks on the installed wheel.
set -euo pipefail

work=$(realpath -m "${CARGO_TARGET_DIR:-target}/python")
install() { "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile "${@:2}"; }
install_wheel() { install "$1" --force-reinstall --no-deps "$work"/wheels/*.whl; }
# With these, cargo reuses what the workspace's tests have built: see python/Cargo.toml.
features=extension,as-tested

# PuLP 4 needs Python 3.12. The same wheel must serve there.
test_pulp_4() {
    if PYENV_VERSION=3.12 python3.12 -m venv "$work/later" 2> /dev/null; then
        install "$work/later" numpy "pulp>=4" pytest
        install_wheel "$work/later"
        "$work/later/bin/pytest" --quiet -p no:cacheprovider python/tests/test_pulp.py
    else
        echo "PuLP 4 is not tested, as there is no python3.12"
    fi
}

# What tailcut once got wrong, where the shared material is at hand. Nothing is written there.
test_reported() {
    [ -d ../shared/reported ] || return 0
    PYTHONDONTWRITEBYTECODE=1 pytest --quiet -p no:cacheprovider ../shared/reported/test_{callbacks,adapters}.py
    # The other races of this file need a release wheel: the interior point method is ten times slower in this one.
    PYTHONDONTWRITEBYTECODE=1 pytest --quiet -p no:cacheprovider ../shared/reported/speed/test_speed.py -k last_basis
}

# The work goes in two lanes, of which each takes about one core.
trap wait EXIT
[ -x "$work/venv/bin/python" ] || python3 -m venv "$work/venv"
install "$work/venv" maturin
install "$work/venv" -r python/requirements.txt &
export PATH=$work/venv/bin:$PATH
rm -rf "$work/wheels"
maturin build --locked --profile dev --features $features --compression-method stored --out "$work/wheels"
wait $!
install_wheel "$work/venv"

{
    ruff check python
    ruff format --check python
    mypy
    cargo clippy --package tailcut-python --features $features --locked -- -D warnings
    test_pulp_4
    test_reported
} &
pytest --quiet
wait $!
