"""Pack the plugin for Plugins > Manage and Install Plugins > Install from ZIP.

Usage: python qgis_plugin/build.py [FOLDER]
"""

import argparse
import zipfile
from pathlib import Path

PLUGIN = Path(__file__).parent / "mmsc_geo_provider"
ROOT = Path(__file__).parents[1]


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PLUGIN.name}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in (*sorted(PLUGIN.glob("*.py")), PLUGIN / "metadata.txt", ROOT / "LICENSE"):
            archive.write(file, f"{PLUGIN.name}/{file.name}")
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pack the QGIS plugin as a zip file.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path("dist"), help="where to put it (default: dist)")
    print(build(parser.parse_args().folder))
