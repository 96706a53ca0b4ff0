"""Scripts that run in QGIS's own Python, and the way to start them."""

import functools
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

PYTHON = os.environ.get("MMSC_GEO_QGIS_PYTHON", "/usr/bin/python3")


@functools.cache
def _has_qgis():
    return Path(PYTHON).exists() and not subprocess.run([PYTHON, "-c", "import qgis"], capture_output=True).returncode


def in_qgis(script, folder, **request):
    """Calls ``main(**request)`` of a script in this folder. Gives its result, and all that QGIS complained of."""
    if not _has_qgis():
        pytest.skip("QGIS is not installed")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    environment |= {"QT_QPA_PLATFORM": "offscreen", "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}"}
    environment |= {"XDG_RUNTIME_DIR": str(folder), "QGIS_CUSTOM_CONFIG_PATH": str(folder)}
    words = [PYTHON, "-B", Path(__file__).with_name("start.py"), script, json.dumps(request, default=str)]
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"stderr": done.stderr}
