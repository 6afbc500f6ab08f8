"""Which of a job's keys each function takes, and their values as the text that a job parses."""

import datetime
import difflib
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import PurePath

import numpy as np

from betwixt import _native
from betwixt._errors import InputError, KeywordError
from betwixt._labels import is_instance

SECTION_OF = dict(_native.job_keys())

_SCORING = {"Reading", "Computing", "Output", "timezone"}
# Each function takes the keys of some sections, and some single keys. They are the flags of its command.
_TAKES = {
    "run": _SCORING | {"History", "Cluster", "Queue"},
    "submit": _SCORING | {"History", "Cluster", "Queue"},
    "replay": _SCORING | {"Windows"},
    "info": {"Reading", "Computing", "quiet"},
    "communities": {"Reading", "Communities", "threads", "simd", "output", "date", "raw_names", "quiet"},
    "write": {"geometry", "top", "stats", "report", "coordinates", "raw_names"},
}

_LAYER_SUFFIXES = {".gpkg", ".geojson", ".geoparquet"}

# What NetworkX and igraph call the same thing, where the spelling is too far off to be guessed.
_ELSEWHERE = {"k": "sample_error", "n_jobs": "threads", "source": "columns", "target": "columns", "distance": "weight"}


def keywords_of(function: str) -> list[str]:
    return [key for key, section in SECTION_OF.items() if not _TAKES[function].isdisjoint({key, section})]


def check(function: str, keywords: Iterable[str]) -> None:
    """Refuses a keyword that the function does not take."""
    known = keywords_of(function)
    for keyword in keywords:
        if keyword in known:
            continue
        others = [other for other in ("run", "replay", "communities") if keyword in keywords_of(other)]
        near = difflib.get_close_matches(_ELSEWHERE.get(keyword, keyword), known, n=1)
        if others:
            hint = f"it is for betwixt.{others[0]}()"
        elif SECTION_OF.get(keyword) == "Schedule":
            hint = "it is for a job file that a coordinator runs on a schedule"
        elif near:
            hint = f"did you mean `{near[0]}`?"
        else:
            hint = f"its keywords are: {', '.join(known)}"
        raise KeywordError(f"{function}() got an unexpected keyword `{keyword}`\n  {hint}")


def show_shapes(keywords: Mapping[str, object]) -> bool:
    """Whether they ask for a file that draws the streets."""
    suffixes = PurePath(str(keywords.get("output") or "").lower()).suffixes
    is_layer = not _LAYER_SUFFIXES.isdisjoint(suffixes)
    return is_layer or bool(keywords.get("geometry")) or keywords.get("report") is not None


def encode(keywords: Mapping[str, object]) -> list[tuple[str, bool | str]]:
    """Each keyword that is not None, with its value as a switch or as text."""
    return [(keyword, _encode(keyword, value)) for keyword, value in keywords.items() if value is not None]


def _encode(keyword: str, value: object) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return _span(keyword, value)
    if isinstance(value, datetime.date):
        # A datetime is a date too, and only its day counts.
        return f"{value:%Y-%m-%d}"
    if isinstance(value, numbers.Number):
        return digits(value)
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(str(_encode(keyword, item)) for item in value)
    if is_instance(value, "pyproj", "CRS"):
        return str(value)
    raise InputError(f"`{keyword}` cannot take a value of the type {type(value).__name__}")


def digits(number: object) -> str:
    """A number as a decimal. A float is the shortest decimal that reads back as it, so 0.1 is one tenth."""
    if isinstance(number, bool | np.bool_):
        return str(int(number))
    if isinstance(number, numbers.Rational) and not isinstance(number, numbers.Integral):
        return str(float(number))
    return str(number)


def _span(keyword: str, span: datetime.timedelta | np.timedelta64) -> str:
    if isinstance(span, datetime.timedelta):
        return f"{span // datetime.timedelta(microseconds=1)}us"
    if np.datetime_data(span.dtype)[0] in ("Y", "M"):
        raise InputError(f'`{keyword}` cannot take months or years, whose lengths differ\n  for a month, say "30d"')
    return f"{span.astype('timedelta64[ns]').astype(np.int64)}ns"
