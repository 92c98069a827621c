# Sourced by the other scripts. Installs what is missing on Debian 12 or 13, and defines:
#   ROOT    the checkout
#   PYTHON  a Python that sees QGIS, and the checkout as the package `krigwell`
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
VENV=${KRIGWELL_VENV:-$ROOT/.venv}
PYTHON=$VENV/bin/python
QGIS_PACKAGES=(qgis python3-qgis qgis-providers libopenblas0-pthread fonts-dejavu-core
    python3-{scipy,pandas,shapely,pyproj,rasterio,matplotlib,venv})

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This script installs with apt-get, on Debian 12 or 13. Elsewhere, see docs/install.md." >&2
        return 1
    fi
    echo "Installing ${missing[*]}" >&2
    as_root apt-get update -qq >&2 || echo "Some package lists could not be refreshed; trying those at hand." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# The checkout's folder may have any name, so Python finds it through a link called krigwell.
link_package() {
    mkdir -p "$1/links"
    ln -sfn "$ROOT" "$1/links/krigwell"
    echo "$1/links" >"$("$1/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/krigwell.pth"
}

# PyQGIS belongs to Debian's Python, which may not be the first on the PATH.
need_qgis() {
    need_packages "${QGIS_PACKAGES[@]}"
    [ -x "$VENV/bin/pip" ] || /usr/bin/python3 -m venv --system-site-packages "$VENV"
    link_package "$VENV"
    mkdir -p "$VENV/share" # Debian's pyproj looks for its database under the running Python's prefix
    ln -sfn /usr/share/proj "$VENV/share/proj"
}

need_test_tools() {
    need_packages xvfb xauth git
    cmp -s "$ROOT/requirements-test.txt" "$VENV/requirements-test.txt" && return 0
    "$PYTHON" -m pip install --quiet --requirement "$ROOT/requirements-test.txt"
    cp "$ROOT/requirements-test.txt" "$VENV/"
}

# Points QGIS at a throwaway profile with the checkout as its one plugin. It is removed when the script ends.
use_throwaway_profile() {
    PROFILE=$(mktemp -d)
    trap 'rm -rf "$PROFILE"' EXIT
    mkdir "$PROFILE/plugins"
    ln -s "$ROOT" "$PROFILE/plugins/krigwell"
    export QGIS_CUSTOM_CONFIG_PATH=$PROFILE QGIS_PLUGINPATH=$PROFILE/plugins XDG_RUNTIME_DIR=$PROFILE
}
