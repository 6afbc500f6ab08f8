"""A GeoDataFrame as the extension module takes a layer: shapes in well-known binary, and attributes as text."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from betwixt import _native
from betwixt._errors import InputError
from betwixt._labels import is_instance

# A column's name, its kind, and its values as text.
TextColumn: TypeAlias = tuple[str, str, list[str | None]]
# A coordinate system: its code with the EPSG, its well-known text and its PROJJSON.
System: TypeAlias = tuple[int | None, str | None, str | None]

# The attribute that holds weights which were given apart from the frame.
GIVEN_WEIGHTS = "given_weight"
# By the letter that NumPy and pandas give a column's type. Any other is text.
_KINDS = {"b": "boolean", "i": "integer", "u": "integer", "f": "real"}


@dataclass(frozen=True)
class Lines:
    """A GeoDataFrame whose graph is in its lines, which join wherever they share a vertex."""

    frame: Any
    features: _native.Features


def as_geodataframe(value: object) -> Any:
    """None unless it is a GeoDataFrame that has shapes, or a GeoSeries."""
    frame: Any = value
    if is_instance(value, "geopandas", "GeoSeries"):
        return frame.to_frame("geometry")
    return frame if is_instance(value, "geopandas", "GeoDataFrame") and frame.active_geometry_name is not None else None


def has_lines(frame: Any) -> bool:
    return bool(frame.geom_type.isin(["LineString", "MultiLineString", "LinearRing"]).any())


def holds_graph_in_lines(frame: Any) -> bool:
    """As in GeoParquet, it does unless columns name the ends of its edges."""
    names = [str(name) for name in [*frame.columns, *frame.index.names] if name is not None]
    # With under two columns beside its shapes, it cannot be a table.
    return not _native.names_ends(names) and (has_lines(frame) or len(names) < 3)


def read_lines(frame: Any, keywords: dict[str, Any]) -> Lines:
    """Makes `weight` the name of an attribute, if it is one number a row."""
    weight = keywords.get("weight")
    if callable(weight):
        raise InputError("`weight` can be a function only for a NetworkX graph\n  pass a column's name, or an array")
    if isinstance(weight, Hashable):
        if weight is not None and not isinstance(weight, bool):
            keywords["weight"] = str(weight)
        return Lines(frame, features_of(frame))
    if isinstance(weight, Mapping) or np.shape(weight) != (len(frame),):
        raise InputError(f"`weight` takes a column's name, or one number for each of the {len(frame):,} lines")
    keywords["weight"] = GIVEN_WEIGHTS
    return Lines(frame, features_of(frame.assign(**{GIVEN_WEIGHTS: np.asarray(weight)})))


def features_of(frame: Any) -> _native.Features:
    """The named levels of the index are attributes too, as they are when GeoPandas writes a file."""
    columns = [(name, series) for name, series in frame.items() if series.dtype.name != "geometry"]
    index = frame.index
    levels = [(level, name) for level, name in enumerate(index.names) if name is not None and name not in frame.columns]
    columns += [(name, index.get_level_values(level)) for level, name in levels]
    attributes = [_attribute(str(name), values) for name, values in columns]
    return _native.Features(frame.geometry.to_wkb().tolist(), attributes, system_of(frame.crs))


def _attribute(name: str, values: Any) -> TextColumn:
    is_null = np.asarray(values.isna())
    if values.dtype.name in ("category", "object"):
        present = values[~is_null].astype(object).infer_objects()
    else:
        present = values[~is_null]
    kind = _KINDS.get(present.dtype.kind, "text")
    if present.dtype.kind == "u" and len(present) > 0 and present.max() > np.iinfo(np.int64).max:
        kind = "text"
    if kind == "real":
        # NumPy's own scalars print with the digits of their width, so 0.1 stays one tenth in 32 bits too.
        texts = [str(number) for number in present.to_numpy(getattr(present.dtype, "numpy_dtype", None))]
    elif kind == "boolean":
        texts = ["true" if is_true else "false" for is_true in present.tolist()]
    else:
        texts = [str(value).encode(errors="backslashreplace").decode() for value in present.tolist()]
    cells = np.full(len(is_null), None, object)
    cells[~is_null] = texts
    return name, kind, cells.tolist()


def system_of(crs: Any) -> System | None:
    """From a system of pyproj, or from the text that OSMnx may keep in its place."""
    if crs is None:
        return None
    if not hasattr(crs, "to_wkt"):
        authority, _, digits = str(crs).partition(":")
        return (int(digits), None, None) if authority.lower() == "epsg" and digits.isdigit() else None
    horizontal = crs.sub_crs_list[0] if crs.is_compound else crs
    code = 4326 if horizontal.equals("OGC:CRS84") else horizontal.to_epsg()
    try:
        # A GeoPackage wants the first version of the text, which cannot say every system.
        text = horizontal.to_wkt("WKT1_GDAL")
    except RuntimeError:
        text = None
    return code, text or horizontal.to_wkt(), horizontal.to_json()
