"""The ways to name a method: a shipped list, a file or a dict."""
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np

from ._core import Error

Method = Union[str, "os.PathLike[str]", Mapping[str, Any], None]

SHIPPED = Path(__file__).parent / "xml"


def plain(value: Any, where: str) -> Any:
    """In the types that a Teuchos list holds."""
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{where}[{key!r}]") for key, item in value.items()}
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, numbers.Integral):
        if abs(int(value)) >= 2**31:
            raise Error(f"{where} is {value}. A whole number in a parameter list must be below 2**31.")
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, (list, tuple, np.ndarray)):
        return " ".join(map(str, value))
    if not isinstance(value, str):
        raise Error(f"{where} is {value!r}. It must be a dict, text, a number or a bool.")
    return value


def resolved(xml: Method) -> tuple[bytes, Optional[dict[str, Any]]]:
    """A file, or entries, or neither."""
    if xml is None:
        return b"", None
    if isinstance(xml, Mapping):
        return b"", plain(xml, "xml")
    if not isinstance(xml, (str, os.PathLike)):
        raise Error(f"xml must be the name of a shipped XML file, a path or a dict, not {xml!r}.")
    for path in (Path(xml), SHIPPED / xml, SHIPPED / f"{xml}.xml"):
        if path.is_file():
            return os.fsencode(path), None
    names = ", ".join(sorted(path.stem for path in SHIPPED.iterdir()))
    raise Error(f"xml is {os.fspath(xml)!r}, which is no file and none of the shipped lists: {names}.")
