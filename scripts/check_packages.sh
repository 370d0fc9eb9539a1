#!/usr/bin/env bash
# Installs the sdist, a repaired wheel built from it, and the git repository, each into a clean
# environment with no extras, and runs an optimisation from outside the checkout. Linux only.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

python3 -m venv tools
tools/bin/pip install --quiet build auditwheel patchelf
tools/bin/python -m build --outdir dist "$repository" >/dev/null
PATH="$work/tools/bin:$PATH" auditwheel repair --wheel-dir repaired dist/*.whl 2>/dev/null

for source in repaired/*.whl dist/*.tar.gz "git+file://$repository"; do
  echo "== $source"
  python3 -m venv --clear clean
  clean/bin/pip install --quiet "$source"
  clean/bin/fastswarm info
  clean/bin/fastswarm minimize rastrigin --dim 10 --seed 1 --threads 2 --json
  clean/bin/python -c "import fastswarm as fs; print(fs.minimize(fs.jit(lambda x: x @ x), [(-1, 2)]))"
  clean/bin/python -c "import fastswarm as fs; print(fs.study('de', fs.suite('ali2008')[:1], 3))"
done
