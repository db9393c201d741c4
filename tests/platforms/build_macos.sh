#!/usr/bin/env bash
# Usage: build_macos.sh PYTHON
# Cross-compiles wordram for Apple silicon into build/macos/site, against conda-forge's headers of Python.
source "$(dirname "$0")/cross.sh" macos "$1"

[ -d "$root" ] || CONDA_OVERRIDE_OSX=11.0 \
  micromamba create -y -q -p "$root" --platform osx-arm64 -c conda-forge --no-deps "python=$version"
clang="$python -m ziglang cc -target aarch64-macos.11.0"
CC=$clang LDSHARED="$clang -shared -undefined dynamic_lookup" \
  CFLAGS="-DNDEBUG -fwrapv -Wall -Wno-unused -Werror -I$root/include/python$version" \
  cross_install macosx-11.0-arm64 ".cpython-${version/./}-darwin.so"
echo "compiled and linked $(find "$folder/site" -name '*-darwin.so' | wc -l) modules"
