# Sourced by scripts/test. Runs the tests on the QGIS of the other Debian release, in a chroot under .cache/.
# That QGIS gets no rasterio, as on Windows, so the same run covers the osgeo.gdal backend.
source /etc/os-release
if [ "${VERSION_CODENAME:-}" = trixie ]; then OTHER=bookworm; else OTHER=trixie; fi
CHROOT=$ROOT/.cache/$OTHER

need_other_release() {
    [ ! -e "$CHROOT/.ready" ] || return 0
    local mirror package packages=(xvfb xauth)
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    for package in "${QGIS_PACKAGES[@]}"; do
        [ "$package" = python3-rasterio ] || packages+=("$package")
    done
    echo "Installing Debian $OTHER and its QGIS in $CHROOT" >&2
    as_root rm -rf --one-file-system "$CHROOT"
    mkdir -p "$ROOT/.cache"
    as_root debootstrap --variant=minbase --include=ca-certificates "$OTHER" "$CHROOT" "${mirror:-http://deb.debian.org/debian}" >/dev/null
    as_root cp /etc/hosts "$CHROOT/etc/"
    as_root cp /etc/ssl/certs/ca-certificates.crt "$CHROOT/etc/ssl/certs/"
    apt-config dump | { grep -E '^Acquire::https?::Proxy' || true; } | as_root tee "$CHROOT/etc/apt/apt.conf.d/proxy" >/dev/null
    echo force-unsafe-io | as_root tee "$CHROOT/etc/dpkg/dpkg.cfg.d/quick" >/dev/null
    in_chroot apt-get update -qq
    in_chroot apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null 2>"$ROOT/.cache/apt.log" ||
        { cat "$ROOT/.cache/apt.log" >&2; return 1; }
    # This machine's pip fetches the test tools, since only it knows this machine's index and proxy.
    "$PYTHON" -m pip install --quiet --upgrade --no-compile --only-binary :all: --target "$ROOT/.cache/$OTHER-tools" \
        --python-version "$(in_chroot python3 -c 'import platform; print(platform.python_version())')" \
        $(grep -E '^(pytest|hypothesis|distributed)' "$ROOT/requirements-test.txt")
    as_root cp -r "$ROOT/.cache/$OTHER-tools" "$CHROOT/opt/tools"
    as_root touch "$CHROOT/.ready"
}

# Mounts are private to the command, so none outlives it. Where they are not allowed, it runs without them.
in_chroot() {
    local command=(chroot "$CHROOT" env HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@")
    if as_root unshare --mount true 2>/dev/null; then
        as_root unshare --mount sh -c 'mount --rbind /proc "$0/proc"; mount --rbind /dev "$0/dev"; exec "$@"' "$CHROOT" "${command[@]}"
    else
        as_root "${command[@]}"
    fi
}

pytest_on_other_release() {
    need_other_release
    as_root rm -rf "$CHROOT/src"
    as_root mkdir -p "$CHROOT/src/krigwell"
    tar -C "$ROOT" --exclude='./.?*' --exclude=__pycache__ -c . | as_root tar -C "$CHROOT/src/krigwell" -x
    [ -z "${KRIGWELL_FIELD_DATA:-}" ] || as_root cp -rL "$KRIGWELL_FIELD_DATA" "$CHROOT/src/data"
    # One BLAS thread, since idle ones spin on the core that the other lane needs.
    in_chroot env -C /src/krigwell OPENBLAS_NUM_THREADS=1 PYTHONPATH=/src:/opt/tools ${KRIGWELL_FIELD_DATA:+KRIGWELL_FIELD_DATA=/src/data} \
        python3 -m pytest -q "$@"
}
