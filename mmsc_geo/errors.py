"""The errors that mmsc-geo raises. Each message names the cause and the remedy."""


class MmscGeoError(Exception):
    """The root of all errors of this package."""


class InputError(MmscGeoError):
    """A file, row or column cannot be used, or an output cannot be written."""


class UsageError(MmscGeoError):
    """An option has a value that means nothing, or options contradict each other."""


class InfeasibleError(MmscGeoError):
    """No plan can meet the demands."""


def check_format_version(found: object, newest: int, name: str) -> None:
    """Refuse a stored file that a later release wrote, rather than misread it."""
    if str(found) not in map(str, range(1, newest + 1)):
        raise InputError(
            f"{name} has format version {found}, and this release reads up to version {newest}. Upgrade mmsc-geo."
        )
