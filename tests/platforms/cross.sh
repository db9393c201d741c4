# What the cross builds share. Usage: source cross.sh NAME PYTHON
set -euo pipefail
folder=$PWD/build/$1
root=$folder/root  # the target's Python
python=$(realpath --no-symlinks "$2")
version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')
pip_install=("$python" -m pip install -q)
mkdir -p "$folder"

# Cython and the compiler run natively; an isolated build would install the target's.
"${pip_install[@]}" $("$python" -c 'import tomllib
print(*(line.split(";")[0] for line in tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"]))')

# Usage: cross_install PLATFORM SUFFIX
cross_install() {
  rm -rf "$folder/site/wordram"* build/release/*."$1"*  # setuptools does not notice changed flags
  _PYTHON_HOST_PLATFORM=$1 SETUPTOOLS_EXT_SUFFIX=$2 "$python" -m pip wheel -q --no-deps --no-build-isolation -w "$folder" .
  "$python" -m zipfile -e "$folder"/wordram-*.whl "$folder/site"
  rm "$folder"/wordram-*.whl
}
