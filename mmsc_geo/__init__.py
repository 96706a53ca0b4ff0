"""Base-station power levels that cover every client with the least overlap, over real terrain.

The names in ``__all__`` are the whole public interface; submodules are private. They load on first
use, so that importing the package is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from mmsc_geo.errors import InfeasibleError, InputError, MmscGeoError, UsageError
from mmsc_geo.summary import Summary
from mmsc_geo.version import __version__

if TYPE_CHECKING:
    from mmsc_geo.jobs.assign import assign
    from mmsc_geo.jobs.calibrate import calibrate
    from mmsc_geo.jobs.coverage import coverage
    from mmsc_geo.jobs.evaluate import evaluate
    from mmsc_geo.jobs.inspect import inspect
    from mmsc_geo.jobs.profile import profile
    from mmsc_geo.jobs.report import report
    from mmsc_geo.jobs.sample import sample
    from mmsc_geo.jobs.solve import solve
    from mmsc_geo.jobs.tradeoff import tradeoff
    from mmsc_geo.plan import Plan
    from mmsc_geo.radio.p1812.api import p1812_loss_db

__all__ = [
    "InfeasibleError",
    "InputError",
    "MmscGeoError",
    "Plan",
    "Summary",
    "UsageError",
    "__version__",
    "assign",
    "calibrate",
    "coverage",
    "evaluate",
    "inspect",
    "p1812_loss_db",
    "profile",
    "report",
    "sample",
    "solve",
    "tradeoff",
]

_OUTSIDE_JOBS = {"Plan": "plan", "p1812_loss_db": "radio.p1812.api"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'mmsc_geo' has no attribute {name!r}")
    return getattr(importlib.import_module(f"mmsc_geo.{_OUTSIDE_JOBS.get(name, f'jobs.{name}')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
