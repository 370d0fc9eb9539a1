#!/usr/bin/env bash
# Cross-compiles the core for Windows and runs its tests under Wine, on each instruction set. Then
# a Linux build resumes checkpoints that were written there. On Debian it needs the packages
# g++-mingw-w64-x86-64-posix, wine and wine64.
set -euo pipefail
cd "$(dirname "$0")/.."
windows=build/windows linux=${LINUX_BUILD:-build/x86_64}
# Wine's folder links to the root of the disk, which an sdist would follow if it lay in the checkout.
WINEPREFIX=$(mktemp -d)
export WINEDEBUG=-all WINEPREFIX
trap 'wineserver --kill || true; rm -rf "$WINEPREFIX"' EXIT

cmake -S . -B $windows -DFASTSWARM_TESTS=ON -DFASTSWARM_WERROR=ON -DCMAKE_SYSTEM_NAME=Windows \
  -DCMAKE_SYSTEM_PROCESSOR=AMD64 -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix \
  -DCMAKE_EXE_LINKER_FLAGS=-static >/dev/null
cmake -S . -B "$linux" -DFASTSWARM_TESTS=ON >/dev/null
for folder in $windows "$linux"; do
  cmake --build "$folder" --target fastswarm_tests --parallel "$(nproc)" >/dev/null
done

# OpenMP's DLL, and those that it needs.
WINEPATH=$(dirname "$(x86_64-w64-mingw32-g++-posix -print-file-name=libgomp-1.dll)")
export WINEPATH="$WINEPATH;/usr/x86_64-w64-mingw32/lib"
tests=$windows/tests/cpp/fastswarm_tests.exe
run() { timeout 300 wine $tests "$@"; }
sets=$(run --instruction-sets | tr -d '\r')
for isa in $sets; do
  FASTSWARM_ISA=$isa run
done
rm -rf $windows/handover && mkdir $windows/handover
run --hand-over $windows/handover
"$linux/tests/cpp/fastswarm_tests" --take-over $windows/handover
