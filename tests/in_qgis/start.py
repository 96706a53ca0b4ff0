"""Starts QGIS without a display, runs a script's ``main``, and prints its result as JSON."""

import importlib
import json
import os
import sys

if __name__ == "__main__":
    from qgis.core import Qgis, QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    complaints = []

    def note(message, tag, level):
        if level in (Qgis.MessageLevel.Warning, Qgis.MessageLevel.Critical):
            complaints.append(f"{tag}: {message}")

    application.messageLog().messageReceived.connect(note)
    result = importlib.import_module(sys.argv[1]).main(**json.loads(sys.argv[2]))
    print(json.dumps(result | {"complaints": complaints}), flush=True)
    os._exit(0)  # PyQGIS often crashes while Python takes its objects apart.
