#!/usr/bin/env bash
# Runs the tests that need PyTorch and JAX, the example among them, on the CPU.
# Usage: tools/learning.sh PYTHON, with the Python of the project's environment.
#
# Both go into .venv-learning, which sees the project's environment and leaves it as it is.
# On Linux, pip's usual build of PyTorch brings several GB of CUDA libraries. It serves as well;
# to spare the download, set PIP_EXTRA_INDEX_URL to PyTorch's own index of CPU builds.
set -euo pipefail
project_python=$1
environment=.venv-learning
python=$environment/bin/python
unset PYTHONDONTWRITEBYTECODE  # without bytecode, every import of PyTorch takes seconds

packages_of() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

if ! cmp -s tools/learning.txt $environment/installed.txt; then
    echo "Installing PyTorch and JAX in $environment. If pip picks a CUDA build, see $0."
    "$project_python" -m venv --clear --without-pip $environment
    echo "import site; site.addsitedir(r'''$(packages_of "$project_python")''')" \
        >"$(packages_of $python)/project.pth"
    $python -m pip install --quiet --no-compile --requirement tools/learning.txt
    cp tools/learning.txt $environment/installed.txt
fi

JAX_PLATFORMS=cpu $python -m pytest -m learning -rP tests/learning
