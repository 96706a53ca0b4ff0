"""These scripts import QGIS, so pytest must not."""

collect_ignore_glob = ["*.py"]
