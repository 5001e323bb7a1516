"""The ways to name a method: a shipped list, a file or a dict."""
import json
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional, Union

import numpy as np

from ._core import Error, shipped_texts

Method = Union[str, "os.PathLike[str]", Mapping[str, Any], None]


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


def resolved(xml: Method) -> tuple[Optional[tuple[str, str]], Optional[dict[str, Any]]]:
    """The name and the text of a list, or entries, or neither."""
    if xml is None:
        return None, None
    if isinstance(xml, Mapping):
        return None, plain(xml, "xml")
    if not isinstance(xml, (str, os.PathLike)):
        raise Error(f"xml must be the name of a shipped XML file, a path or a dict, not {xml!r}.")
    name, shipped = os.fspath(xml), shipped_texts()
    if Path(name).is_file():
        content = Path(name).read_bytes()
        return (name.encode(errors="replace").decode(), content.decode(json.detect_encoding(content), "replace")), None
    if name.removesuffix(".xml") in shipped:
        return (name, shipped[name.removesuffix(".xml")]), None
    raise Error(f"xml is {name!r}, which is no file and none of the shipped lists: {', '.join(shipped)}.")
