#!/usr/bin/env bash
# Usage: build_aarch64.sh PYTHON
# Cross-compiles wordram, and writes build/aarch64/python, which runs it on Debian's arm64 Python.
set -euo pipefail
python=$1
folder=$PWD/build/aarch64
root=$folder/root
version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')
numpy=$("$python" -c 'import numpy; print(numpy.__version__)')
pip_install=("$python" -m pip install -q)

if [ ! -e "$folder/python" ]; then
  tests/cpus/unpack.sh "$root" arm64 "python$version" "libpython$version-dev" libstdc++6
fi
cat > "$folder/python" <<END
#!/bin/sh
PYTHONPATH="$folder/site" exec qemu-aarch64 -L "$root" "$root/usr/bin/python$version" "\$@"
END
chmod +x "$folder/python"

rm -rf "$folder/site" build/release/*-aarch64-*  # setuptools does not notice changed flags
"${pip_install[@]}" --target "$folder/site" --platform manylinux_2_28_aarch64 --only-binary :all: "numpy==$numpy"

# Cython runs natively; an isolated build would install the target's.
"${pip_install[@]}" $("$python" -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"])')
settings=_sysconfigdata__aarch64-linux-gnu
install -D -t "$folder/settings" "$root/usr/lib/python$version/$settings.py"
PYTHONPATH=$folder/settings _PYTHON_SYSCONFIGDATA_NAME=$settings _PYTHON_HOST_PLATFORM=linux-aarch64 \
  CC=aarch64-linux-gnu-gcc CPPFLAGS="-Wall -Werror -I$root/usr/include/python$version -idirafter $root/usr/include" \
  "${pip_install[@]}" --upgrade --no-deps --no-build-isolation --target "$folder/site" .
