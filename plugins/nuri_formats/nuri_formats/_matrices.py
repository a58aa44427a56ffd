"""Sparse matrices, as SciPy and MATLAB save them. Nothing is unpickled."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from nuri_core.plugin import Source

from ._records import check_expanded, chosen_part, refusing

_USUAL = r"^(Problem\.)?(A|W|G|adj\w*|network|graph|net)$"


class NpzReader:
    def recognizes(self, source: Source) -> float:
        return float(source.raw.startswith(b"PK") and b".npy" in source.raw[30:90])

    def read(self, source: Source) -> Any:
        from scipy import sparse

        with refusing(source, "sparse matrix"):
            with np.load(io.BytesIO(source.raw), allow_pickle=False) as arrays:
                prefix = next(
                    (x[:-5] for x in arrays if x.startswith("adj") and x.endswith("shape")), ""
                )
                if f"{prefix}shape" not in arrays:
                    found = dict(_square_matrices(dict(arrays)))
                    name = chosen_part(source, list(found), "square matrix", _USUAL)
                    return _checked(_sparse(found[name]))
                shape = tuple(map(int, arrays[f"{prefix}shape"]))
                source.check_room(sum(shape))
                if prefix:  # as graph-learning benchmarks store one among other arrays
                    parts = tuple(arrays[prefix + x] for x in ("data", "indices", "indptr"))
                    return _checked(sparse.csr_array(parts, shape))
            return _checked(sparse.load_npz(io.BytesIO(source.raw)))


class MatReader:
    def recognizes(self, source: Source) -> float:
        return float(source.raw.startswith(b"MATLAB ") and b"MAT-file" in source.raw[:20])

    def read(self, source: Source) -> Any:
        from scipy import io as files

        if source.raw.startswith(b"MATLAB 7.3"):
            raise source.error("version 7.3 is HDF5, which is not read. Save it with -v7")
        with refusing(source, "MATLAB file"), warnings.catch_warnings(action="ignore"):
            _check_size(source)
            found = dict(
                _square_matrices(files.loadmat(io.BytesIO(source.raw), simplify_cells=True))
            )
            matrix = found[chosen_part(source, list(found), "square matrix", _USUAL)]
            source.notes.append(
                "The vertices are numbered from 0. MATLAB counts from 1, so add 1 for their rows."
            )
            return _checked(matrix if hasattr(matrix, "tocoo") else _sparse(matrix))


def _square_matrices(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _square_matrices(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biuf":
            is_square = len(set(value.shape)) == 1
            if is_square or (prefix, name) == ("Problem.", "A"):
                yield prefix + name, value


def _sparse(array: Any) -> Any:
    from scipy import sparse

    return sparse.coo_array(array)


def _checked(matrix: Any) -> Any:
    """SciPy trusts the indices of a compressed matrix."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix.tocoo()


def _check_size(source: Source) -> None:
    """Each compressed variable starts with its true length."""
    order, position, size = "<" if source.raw[126:128] == b"IM" else ">", 128, 0
    while position + 8 <= len(source.raw):
        kind, length = struct.unpack_from(f"{order}II", source.raw, position)
        if kind == 15:
            head = zlib.decompressobj().decompress(source.raw[position + 8 : position + 4096], 8)
            check_expanded(source, size := size + 3 * struct.unpack(f"{order}II", head)[1])
        position += 8 + length
