"""How values become bytes that can be hashed, and how they are held by id."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from datetime import datetime
from types import MappingProxyType
from typing import Any, TypeVar

from fpstation.core.plain import to_plain

T = TypeVar("T")

FORMAT_VERSION = 3


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def encoded(value: Any) -> str:
    """JSON in ASCII, which holds any text, even a file name that is not valid Unicode."""
    return json.dumps(to_plain(value), separators=(",", ":"))


def compressed(value: Any) -> bytes:
    return zlib.compress(encoded(value).encode())


def expanded(data: bytes) -> Any:
    """The plain value in a record. Those of format 1 are JSON that is not compressed."""
    return json.loads(data if data.startswith(b"{") else zlib.decompress(data))


def by_id(values: Mapping[Any, T]) -> Mapping[int, T]:
    """A read-only mapping in the order of its ids, which JSON holds as strings."""
    return MappingProxyType({int(key): values[key] for key in sorted(values, key=int)})


def now() -> str:
    """The computer's clock, in ISO 8601 with its offset from UTC."""
    return datetime.now().astimezone().isoformat(timespec="seconds")
