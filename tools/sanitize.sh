#!/usr/bin/env bash
# Builds a copy of the core with sanitizers and with warnings as errors, and tests that copy.
set -euo pipefail
bin=$PWD/.venv/bin
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents --target-directory "$copy"
cd "$copy"
export PATH=$bin:$PATH PYTHONPATH=$copy

cmake -S cmake -B build -G Ninja --log-level WARNING -DCMAKE_BUILD_TYPE=Release \
    -DCELLFREE_STRICT=ON -DCELLFREE_SANITIZE=ON \
    -DPython_EXECUTABLE="$bin/python" -Dnanobind_DIR="$(python -m nanobind --cmake_dir)"
cmake --build build
cmake --install build --prefix .

python -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("cellfree").origin.startswith(sys.argv[1]))' "$copy"

# Python is not built with the sanitizer, and frees little at exit.
LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 CELLFREE_BACKEND=native \
    python -m pytest --quiet --capture=sys --numprocesses auto -k "not numpy" \
    tests/native tests/solvers/test_many.py tests/solvers/test_properties.py
