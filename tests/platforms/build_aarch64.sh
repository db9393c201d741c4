#!/usr/bin/env bash
# Usage: build_aarch64.sh PYTHON
# Cross-compiles wordram, and writes build/aarch64/python, which runs it on Debian's arm64 Python.
source "$(dirname "$0")/cross.sh" aarch64 "$1"

if [ ! -e "$folder/python" ]; then
  tests/platforms/unpack.sh "$root" arm64 "python$version" "libpython$version-dev" libstdc++6
  "${pip_install[@]}" --target "$folder/tools" --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    --only-binary :all: numpy scipy networkx pytest hypothesis
fi
# QEMU's default CPU has SVE, on which it is far slower.
cat > "$folder/python" <<END
#!/bin/sh
PYTHONPATH="$folder/site:$folder/tools" exec qemu-aarch64 -cpu neoverse-n1 -L "$root" "$root/usr/bin/python$version" "\$@"
END
chmod +x "$folder/python"

settings=_sysconfigdata__aarch64-linux-gnu
install -D -t "$folder/settings" "$root/usr/lib/python$version/$settings.py"
PYTHONPATH=$folder/settings _PYTHON_SYSCONFIGDATA_NAME=$settings CC=aarch64-linux-gnu-gcc \
  CPPFLAGS="-Wall -Wno-unused -Werror -I$root/usr/include/python$version -idirafter $root/usr/include" \
  cross_install linux-aarch64 ".cpython-${version/./}-aarch64-linux-gnu.so"
