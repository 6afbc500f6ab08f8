"""The labels of nodes, which may be any hashable objects, and the names that the engine knows them by."""

import sys
from collections import Counter
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Names: TypeAlias = NDArray[np.int64] | list[str]


def is_instance(value: object, module: str, name: str) -> bool:
    """Without importing the module: an object of it can only exist if the caller has."""
    kind = getattr(sys.modules.get(module), name, None)
    return isinstance(kind, type) and isinstance(value, kind)


def objects(values: Collection[Any]) -> Array:
    """An array of these very objects. `np.array` would take tuples apart."""
    return np.fromiter(values, dtype=object, count=len(values))


def narrowed(labels: Array) -> Array:
    """Objects that are all `int` or all `float` as an array of numbers, which gives them back as they were."""
    if labels.dtype != object:
        return labels
    types = set(map(type, labels))
    try:
        if types == {int}:
            return labels.astype(np.int64)
    except OverflowError:
        return labels
    return labels.astype(np.float64) if types == {float} else labels


def to_list(values: Array) -> list[Any]:
    """Plain Python values. NumPy's own `tolist` turns times in nanoseconds into bare integers."""
    if values.dtype.kind in "Mm" and np.datetime_data(values.dtype)[0] == "ns":
        in_microseconds = values.astype(values.dtype.name.replace("ns", "us"))
        if not np.array_equal(in_microseconds, values):
            return list(values)
        values = in_microseconds
    plain: list[Any] = values.tolist()
    return plain


def names_of(labels: Array) -> Names:
    """What messages and files call each node: its label as text, made distinct where two labels print alike."""
    if labels.dtype.kind in "iu" and (len(labels) == 0 or labels.max() <= np.iinfo(np.int64).max):
        return labels.astype(np.int64, copy=False)
    values = to_list(labels)
    if set(map(type, values)) == {str} and _is_unicode(values):
        return values
    names = [str(value).encode(errors="backslashreplace").decode() for value in values]
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    for node, name in enumerate(names):
        if counts[name] > 1:
            names[node] = f"{name} ({type(values[node]).__name__})"
            while names[node] in counts:
                names[node] += f" #{node}"
            counts[names[node]] = 1
    return names


def _is_unicode(texts: list[str]) -> bool:
    """Whether none holds a lone surrogate, as the name of a file may."""
    try:
        "".join(texts).encode()
    except UnicodeEncodeError:
        return False
    return True


def as_texts(names: Names) -> list[str]:
    return names if isinstance(names, list) else list(map(str, names.tolist()))
