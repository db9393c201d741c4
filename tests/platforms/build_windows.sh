#!/usr/bin/env bash
# Usage: build_windows.sh PYTHON
# Cross-compiles wordram, and writes build/windows/python, which runs it on conda-forge's Python under Wine.
source "$(dirname "$0")/cross.sh" windows "$1"

if [ ! -e "$folder/python" ]; then
  micromamba create -y -q -p "$root" --platform win-64 -c conda-forge "python=$version" numpy
  "${pip_install[@]}" --target "$folder/tools" pytest colorama hypothesis --platform win_amd64 --only-binary :all:
fi
drive=Z:${folder//\//\\}
# Wine's own C library lacks functions that NumPy calls, so the one that comes with Python is used.
# Under Wine, Python cannot start if its output is a plain file, so that goes through pipes.
cat > "$folder/python" <<END
#!/usr/bin/env bash
export WINEPREFIX='$folder/wine' WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;winedbg.exe=d;mscoree=d;mshtml=d'
export WINEPATH='$drive\\root;$drive\\root\\Library\\bin' PYTHONPATH='$drive\\site;$drive\\tools'
[ -d "\$WINEPREFIX" ] || wine winecfg -v win10 >/dev/null 2>&1
exec wine '$root/python.exe' "\$@" </dev/null > >(cat) 2> >(cat >&2)
END
chmod +x "$folder/python"

printf '[build_ext]\ninclude_dirs = %s\nlibrary_dirs = %s\n' "$root/include" "$root/libs" > "$folder/paths.cfg"
DIST_EXTRA_CONFIG=$folder/paths.cfg cross_install win-amd64 ".cp${version/./}-win_amd64.pyd"
