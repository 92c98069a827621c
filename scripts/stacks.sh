# Sourced by scripts/test. Builds the other stacks of libraries that the tests run on, each once, and without root.
# They live in $KRIGWELL_ENVS, which checkouts may share: none holds a path to a checkout.
ENVS=$(realpath -m "${KRIGWELL_ENVS:-$ROOT/.cache/envs}")
NEWEST=$ENVS/newest OLDEST=$ENVS/oldest OLDEST_IN_QGIS=$ENVS/oldest-in-qgis WHEELS=$ENVS/wheels
TEST_TOOLS=(pytest hypothesis psutil threadpoolctl lasio)

# What QGIS for macOS ships up to 3.42. Where that release has no wheel for Python 3.9, the first that has.
MACOS_WHEELS=(numpy==1.20.1 scipy==1.5.4 pandas==1.3.3 shapely==1.7.1 pyproj==3.2.0 matplotlib==3.3.3 'pyparsing<3')

conda_create() {
    micromamba create --quiet --yes --override-channels --channel conda-forge --prefix "$@"
}

pip_install() {
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check "${@:2}"
}

# No rasterio, as on Windows, so this covers the osgeo.gdal backend.
build_newest() {
    conda_create "$NEWEST" 'qgis=3.44' python=3.12 numpy scipy pandas shapely matplotlib-base pip
    pip_install "$NEWEST" "${TEST_TOOLS[@]}"
}

build_oldest() {
    conda_create "$OLDEST" python=3.9 gdal=3.3.2 rasterio=1.2 numpy=1.20.1 pip
    pip_install "$OLDEST" --only-binary :all: "${MACOS_WHEELS[@]}" "${TEST_TOOLS[@]}"
}

# No QGIS is packaged for Python 3.9, but its bindings and PyQt's use only Python's stable interface, so that Python
# loads the newest stack's. Two GDALs crash one process, so GDAL's bindings are compiled against that QGIS's own.
build_oldest_in_qgis() {
    local packages=$OLDEST_IN_QGIS/lib/python3.9/site-packages
    need_packages g++
    "$OLDEST/bin/python" -m venv "$OLDEST_IN_QGIS"
    pip_install "$OLDEST_IN_QGIS" --only-binary :all: --upgrade "${MACOS_WHEELS[@]}" "${TEST_TOOLS[@]}" \
        PyQt5-sip psycopg2-binary pyyaml setuptools wheel
    echo "__path__.append('$NEWEST/lib/python3.12/site-packages/PyQt5')" >"$packages/PyQt5/__init__.py"
    PATH=$NEWEST/bin:$PATH CC=gcc CXX=g++ CFLAGS='-O0 -g0' CXXFLAGS='-O0 -g0' LDFLAGS=-Wl,-rpath,$NEWEST/lib \
        pip_install "$OLDEST_IN_QGIS" --no-cache-dir --no-build-isolation "gdal==$("$NEWEST/bin/gdal-config" --version)"
}

build_wheels() {
    /usr/bin/python3 -m venv "$WHEELS"
    pip_install "$WHEELS" numpy scipy pandas shapely pyproj rasterio matplotlib pyogrio geopandas openpyxl PyQt6 "${TEST_TOOLS[@]}"
}

# Builds a stack, unless it was built by this file as it is. The lock makes a second caller wait for the first.
need_stack() {
    local folder=$ENVS/${1//_/-}
    mkdir -p "$ENVS"
    (
        flock 9
        cmp -s "$ROOT/scripts/stacks.sh" "$folder/recipe" && exit
        echo "Building $folder" >&2
        rm -rf "$folder"
        "build_$1" 9>&-
        cp "$ROOT/scripts/stacks.sh" "$folder/recipe"
    ) 9>"$folder.lock"
}

# pytest_on FOLDER ARGUMENTS...  One BLAS thread, since idle ones spin on the core that the other lane needs.
pytest_on() {
    OPENBLAS_NUM_THREADS=1 PYTHONPATH=$VENV/links${PYTHONPATH:+:$PYTHONPATH} "$1/bin/python" -m pytest -q -p no:cacheprovider "${@:2}"
}

# Runs a command with the newest stack's QGIS. Its own activation would turn PROJ's network on.
with_newest_qgis() {
    local python=$NEWEST/share/qgis/python
    PATH=$NEWEST/bin:$PATH PYTHONPATH=$python:$python/plugins QGIS_PREFIX_PATH=$NEWEST QT_PLUGIN_PATH=$NEWEST/plugins \
        GDAL_DRIVER_PATH=$NEWEST/lib/gdalplugins "$@"
}
