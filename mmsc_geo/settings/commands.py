"""Which groups of options each command takes, and how its function receives them."""

import difflib
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeAlias, TypeVar

from mmsc_geo.errors import UsageError
from mmsc_geo.settings import groups
from mmsc_geo.settings.files import resolve
from mmsc_geo.settings.option import PathLike, Settings

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "PathLike | pd.DataFrame"
"""Sites or clients: a file, a GeoDataFrame, or a DataFrame with coordinate columns."""


@dataclass(frozen=True, kw_only=True)
class Coverage(groups.Radio, groups.Inputs):
    """The settings of ``coverage`` and ``profile``."""


@dataclass(frozen=True, kw_only=True)
class Calibrate(groups.Holdout, Coverage):
    """The settings of ``calibrate``."""


@dataclass(frozen=True, kw_only=True)
class Linked(groups.Counting, Coverage):
    """The settings of every command that counts memberships."""


@dataclass(frozen=True, kw_only=True)
class Evaluate(groups.Maps, Linked):
    """The settings of ``evaluate``."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.losses and self.rasters:
            raise UsageError("--rasters needs a radio model, and --losses replaces it: drop one of them.")


@dataclass(frozen=True, kw_only=True)
class Tradeoff(groups.Search, groups.KeepOn, Linked):
    """The settings of ``tradeoff``."""


@dataclass(frozen=True, kw_only=True)
class Assign(groups.Method, groups.Demands, Evaluate):
    """The settings of ``assign``."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method != "exact" and (self.stay_close or not self.covers_all):
            raise UsageError(
                f"--method {self.method} runs as published, without --min-coverage, --max-membership or "
                "--stay-close. Use --method exact for those."
            )


P = ParamSpec("P")
S = TypeVar("S", bound=Settings)
R = TypeVar("R")


def keywords_of(group: Callable[P, Any]) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Let ``function(*inputs, settings)`` be called with a keyword for each field of the settings.

    ``help()`` and editors then list each keyword with its type and default.
    """

    def decorate(function: Callable[..., R]) -> Callable[..., R]:
        own = inspect.signature(function)
        inputs = own.replace(parameters=list(own.parameters.values())[:-1])
        keywords = [
            keyword.replace(annotation=getattr(keyword.annotation, "__origin__", keyword.annotation))
            for keyword in inspect.signature(group).parameters.values()
        ]
        public = own.replace(parameters=[*inputs.parameters.values(), *keywords])

        @functools.wraps(function)
        def call(*args: Any, **kwargs: Any) -> R:
            if unknown := kwargs.keys() - public.parameters.keys():
                name = min(unknown)
                close = difflib.get_close_matches(name, list(public.parameters), n=1)
                hint = f" Did you mean {close[0]!r}?" if close else ""
                raise TypeError(f"{function.__name__}() has no keyword {name!r}.{hint}")
            given = public.bind(*args, **kwargs).arguments
            return function(*[given.pop(name) for name in inputs.parameters], resolve(group, given))

        call.__dict__["__signature__"] = public
        return call

    return decorate


def network_keywords_of(
    group: Callable[P, S],
) -> Callable[[Callable[[Source, Source, S], R]], Callable[Concatenate[Source, Source, P], R]]:
    """``keywords_of`` for functions of sites and clients, whose keywords a type checker can check."""
    return keywords_of(group)
