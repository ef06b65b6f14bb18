#!/usr/bin/env bash
# Run pytest with QGIS 3.40 and Python 3.13, in a Debian 13 that is built once under $LTR. It needs root.
# `make test-qgis-ltr` gives it the Debian packages in $PACKAGES.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
root=${LTR:-/var/tmp/stormgis-ltr}

inside() {
    unshare --mount bash -euc '
        root=$1 project=$2; shift 2
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        mount --bind "$project" "$root/project"
        exec chroot "$root" env -i -C /project HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"
    ' - "$root" "$project" "$@"
}

if [ ! -d "$root/project" ]; then
    rm -rf "$root/debootstrap"
    debootstrap --variant=minbase trixie "$root"
    mkdir "$root/project"
fi
cp /etc/resolv.conf /etc/hosts "$root/etc"
cp -r /etc/apt/apt.conf.d "$root/etc/apt"
printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"  # start no services
read -ra packages <<<"$PACKAGES make python3-venv python3-pip"
if ! inside dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    inside apt-get update -qq
    inside DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi

# The host's pip fetches the engine's packages, since it knows the way to the index.
if [ "$project/pyproject.toml" -nt "$root/opt/engine/.ready" ]; then
    inside python3 -m venv --clear /opt/engine
    "$project/.venv/bin/pip" install --quiet --only-binary=:all: --python-version 3.13 \
        --target "$root/opt/engine/lib/python3.13/site-packages" "$project[all,dev]"
    rm -r "$root"/opt/engine/lib/python3.13/site-packages/stormgis*
    touch "$root/opt/engine/.ready"
fi

inside qgis_process.bin --version 2>/dev/null | head -1 || true
inside CI=true PYTHONPATH=/project PYTHONDONTWRITEBYTECODE=1 /opt/engine/bin/python -m pytest -p no:cacheprovider "$@"
