#!/usr/bin/env bash
# Usage: unpack.sh FOLDER RELEASE ARCHITECTURE PACKAGE...
# Unpacks Debian packages and what they need, from this system's mirror but without touching its apt state.
set -euo pipefail
folder=$1 release=$2 architecture=$3
shift 3
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"  # apt downloads as a user of its own
mkdir -p "$folder" "$state"/{lists,archives}/partial
touch "$state/status"

. /etc/os-release
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $VERSION_CODENAME" | sed -n 1p)
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main" > "$state/sources.list"
apt=(apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
     -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state"
     -o Dir::Etc::SourceList="$state/sources.list" -o Dir::Etc::SourceParts=-)
"${apt[@]}" update
"${apt[@]}" install --download-only --no-install-recommends "$@"
for package in "$state"/archives/*.deb; do dpkg-deb -x "$package" "$folder"; done
