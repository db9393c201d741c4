#!/usr/bin/env bash
# Usage: unpack.sh FOLDER ARCHITECTURE PACKAGE...
# Unpacks Debian packages and what they need, from this system's sources but without touching its apt state.
set -euo pipefail
folder=$1 architecture=$2
shift 2
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"  # apt downloads as a user of its own
mkdir -p "$folder" "$state"/{lists,archives}/partial
touch "$state/status"

apt=(apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
     -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state")
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends "$@"
for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$folder"; done
