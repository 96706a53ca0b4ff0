"""A Processing provider that runs the installed mmsc-geo command.

It runs in QGIS's own Python, which may be as old as 3.9, and imports nothing of mmsc-geo.
"""


def classFactory(iface: object) -> object:
    from .provider import Plugin

    return Plugin()
