#!/usr/bin/env bash
# Builds and tests a copy of the project with the lowest versions that pyproject.toml allows.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/copy"
git ls-files -z | xargs -0 cp --parents --target-directory "$scratch/copy"
"${PYTHON:-python3}" -m venv "$scratch/env"
cd "$scratch/copy"
export PATH=$scratch/env/bin:$PATH CELLFREE_BACKEND=native
unset PYTHONPATH PYTHONDONTWRITEBYTECODE

python tools/lowest.py >"$scratch/pins.txt"
grep -E '^(array-api-strict|cmake|hdf5storage|hypothesis|ninja|pytest|pytest-xdist)==' requirements.txt >>"$scratch/pins.txt"
pip install --quiet --no-compile --requirement "$scratch/pins.txt"
pip install --quiet --no-deps --no-build-isolation --editable .
cellfree --version

# A quick cross-section: the core, readers, solvers, datasets, figures, Snakemake and array types.
pytest --quiet --numprocesses auto \
    tests/release tests/native/test_choice.py tests/cli/test_solve.py \
    tests/files/test_{formats,companions}.py tests/solvers/test_methods.py \
    tests/study/test_{results,figures}.py tests/learning
