"""
The saved form of every public object.

A pickle holds one call, ``sage_eulerdata._restore(kind, version, text, digest)``, where ``text``
is JSON and ``digest`` its SHA-256. It names no other module, neither of ours nor of Sage's.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import pickle
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..arithmetic.scalars import (
    embed,
    normal_parts,
    normalized,
    polynomials,
    rational_functions,
    variables_of,
)
from ..runtime.arguments import shown

FORMAT_VERSION = 1
_readers: dict[str, Callable[[Any], Any]] = {}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _restore(kind: str, version: int, text: str, digest: str) -> Any:
    if version != FORMAT_VERSION or kind not in _readers:
        raise ValueError(
            f"this sage_eulerdata reads format {FORMAT_VERSION} and cannot read {shown(kind)} "
            f"in format {shown(version)}; upgrade the package"
        )
    if _digest(text) != digest:
        raise ValueError("the saved data is damaged: it does not match its checksum")
    return _readers[kind](json.loads(text))


_restore.__module__ = "sage_eulerdata"


def register(kind: str, reader: Callable[[Any], Any]) -> None:
    """Name the function that rebuilds the objects saved as ``kind``."""
    _readers[kind] = reader


def reduction(kind: str, data: Any) -> tuple[Any, ...]:
    """Return the value of ``__reduce__`` for an object whose plain data is ``data``."""
    text = json.dumps(data, separators=(",", ":"))
    return _restore, (kind, FORMAT_VERSION, text, _digest(text))


def rational_data(value: Any) -> str:
    """Return a rational in hexadecimal, which has no length limit and converts in linear time."""
    return str(QQ(value).str(16))


def read_rational(data: str) -> Any:
    """Invert :func:`rational_data`."""
    return Rational(data, 16)


def polynomial_data(polynomial: Any) -> dict[str, Any]:
    """Return a multivariate polynomial over QQ as plain data."""
    terms = [[list(map(int, e)), rational_data(c)] for e, c in polynomial.dict().items()]
    return {"variables": list(polynomial.parent().variable_names()), "terms": sorted(terms)}


def read_polynomial(data: dict[str, Any]) -> Any:
    """Invert :func:`polynomial_data`."""
    ring = polynomials(tuple(data["variables"]))
    return ring({tuple(e): read_rational(c) for e, c in data["terms"]})


def scalar_data(value: Any) -> Any:
    """Return a rational function as plain data that is equal for equal functions."""
    value = embed(value, rational_functions(variables_of(value)))
    if value.parent() is QQ:
        return rational_data(value)
    return [polynomial_data(part) for part in normal_parts(value)]


def read_scalar(data: Any) -> Any:
    """Invert :func:`scalar_data`."""
    if isinstance(data, str):
        return read_rational(data)
    numerator, denominator = map(read_polynomial, data)
    return normalized(numerator.parent().fraction_field()(numerator) / denominator)


def write_file(value: Any, path: Path) -> None:
    """Write ``value`` as Sage's ``save`` does, so that ``path`` is never seen half written."""
    content = zlib.compress(pickle.dumps(value, protocol=2), 1)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
        draft = Path(folder, path.name)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)


class _DataOnlyUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) != ("sage_eulerdata", "_restore"):
            raise ValueError("it holds something that sage_eulerdata did not save")
        return _restore


def read_file(path: Path) -> Any:
    """Read a saved object. Unlike Sage's ``load``, this runs no code that the file names."""
    content = path.read_bytes()
    try:
        return _DataOnlyUnpickler(io.BytesIO(zlib.decompress(content))).load()
    except (zlib.error, pickle.UnpicklingError, EOFError, LookupError, TypeError) as error:
        raise ValueError(f"cannot read {str(path)!r}: it is damaged or not a saved file") from error
    except ValueError as error:
        raise ValueError(f"cannot read {str(path)!r}: {error}") from error
