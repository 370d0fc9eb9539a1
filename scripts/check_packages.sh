#!/usr/bin/env bash
# Installs the sdist, a repaired wheel built from it, and the git repository, each into a clean
# environment with no extras, and runs scripts/main_jobs.py from outside the checkout. The wheel is
# also tried with the oldest dependencies that it allows. Linux only.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$repository/scripts/main_jobs.py" .

python3 -m venv tools
tools/bin/pip install --quiet build auditwheel patchelf
tools/bin/python -m build --outdir dist "$repository" >/dev/null
PATH="$work/tools/bin:$PATH" auditwheel repair --wheel-dir repaired dist/*.whl 2>/dev/null

check() {
  echo "== $*"
  python3 -m venv --clear clean
  clean/bin/pip install --quiet "$@"
  clean/bin/fastswarm info
  clean/bin/fastswarm minimize rastrigin --dim 10 --seed 1 --threads 2 --json
  clean/bin/python main_jobs.py
}

read -ra oldest < <(sed -n 's/^dependencies = //p' "$repository/pyproject.toml" |
  tr -d '[]",' | sed 's/>=/==/g')
check repaired/*.whl
check repaired/*.whl "${oldest[@]}"
check dist/*.tar.gz
check "git+file://$repository"
