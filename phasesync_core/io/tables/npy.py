"""NumPy's .npy files, of numbers only."""

import io
import math
import tokenize
import warnings

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.tables.sheet import Sheet, check_cells, sheet_of_array

MAGIC = b"\x93NUMPY"
_HOW = "NumPy array"


def npy_sheet(name: str, data: bytes) -> Sheet:
    """The header is checked before any memory is set aside for the shape that it claims."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            old = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(file)
        _check(name, shape, dtype)
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except (ValueError, TypeError, EOFError, SyntaxError, RecursionError, tokenize.TokenError):
        raise InputError(f"{name} is a damaged or incomplete .npy file.") from None
    if not dtype.names:
        return sheet_of_array(name, _HOW, array)
    columns = [array[field].ravel() for field in dtype.names]
    return sheet_of_array(name, _HOW, np.column_stack(columns), dtype.names)


def _check(name: str, shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which are never loaded because they can run "
            "code. Save numbers: pad trains with NaN, or give np.savez one array for each."
        )
    kinds = [dtype[field] for field in dtype.names] if dtype.names else [dtype]
    if other := [kind for kind in kinds if kind.kind not in "biuf"]:
        raise InputError(f"{name} holds values of type {other[0].name}. Save real numbers.")
    check_cells(name, math.prod(max(abs(size), 1) for size in shape) * len(kinds))
