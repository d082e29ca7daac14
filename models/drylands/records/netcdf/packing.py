"""From the numbers that a file stores to the values that they stand for."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drylands.core.description import Floats

_UNWRITTEN = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
"""What NetCDF leaves where nothing was written, in a variable without a fill value of its own."""


def decoded(raw: NDArray[Any], attrs: Mapping[Any, Any]) -> Floats:
    """Unpacked values, with NaN for those that are fill values or outside the valid range."""
    packing: dict[str, Any] = {"_Unsigned": attrs["_Unsigned"]} if "_Unsigned" in attrs else {}
    for name in ("scale_factor", "add_offset"):
        if name in attrs:
            packing[name] = np.ravel(attrs[name]).astype(float)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        packed = xr.Dataset({"values": ("at", raw.ravel(), packing)})
        values = xr.decode_cf(packed)["values"].values.astype(float).reshape(raw.shape)
    # xarray knows nothing of valid ranges, nor of codes whose type is not the variable's.
    missing = ~(np.abs(values) < 1e20 * 0.999)
    unwritten = _UNWRITTEN.get(raw.dtype.str[1:], ()) if "_Unsigned" not in attrs else ()
    for codes in (attrs.get("_FillValue", unwritten), attrs.get("missing_value", ())):
        codes = _numbers_in(codes)
        missing |= np.isin(raw, codes.astype(raw.dtype) if raw.dtype.kind == "f" else codes)
    limits = [*_numbers_in(attrs.get("valid_range", ())), None, None]
    for name, limit, beyond in (("valid_min", limits[0], np.less), ("valid_max", limits[1], np.greater)):
        limit = next(iter(_numbers_in(attrs.get(name, ()))), limit)
        if limit is not None:
            missing |= beyond(*_comparable(values, limit, packing, raw.dtype))
    return np.where(missing, np.nan, values)


def _comparable(
    values: Floats, limit: Any, packing: Mapping[str, Any], dtype: np.dtype[Any]
) -> tuple[Any, Any]:
    """CF gives a valid range in packed numbers. NOAA gives it unpacked, which its type shows."""
    scale, offset = packing.get("scale_factor", 1.0), packing.get("add_offset", 0.0)
    if dtype.kind == "f":
        return ((values - offset) / scale).astype(dtype), dtype.type(limit)
    if limit.dtype.kind == "f":
        return np.round(values / abs(scale) - float(limit) / abs(scale)), 0
    if str(packing.get("_Unsigned")).lower() == "true":
        limit = int(limit) % 256**dtype.itemsize
    return np.round((values - offset) / scale), limit


def _numbers_in(attribute: Any) -> NDArray[Any]:
    """An attribute's numbers, which some files write as text."""
    values = np.ravel(attribute)
    try:
        return values if values.dtype.kind in "iuf" else values.astype(float)
    except ValueError:
        return np.array([])
