"""Results that only save time, kept by the digest of what they were computed from.

A result that is missing, damaged or from another version of this package is computed again.
"""

import pickle
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import closing, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any, TypeVar

#: Not the highest, since the Python in a reader's browser may be older than that of the build.
PROTOCOL = 5
_FILE = "results.sqlite"
_TABLE = "CREATE TABLE IF NOT EXISTS results (section TEXT, key TEXT, value BLOB, PRIMARY KEY (section, key))"

T = TypeVar("T")
Statement = tuple[str, tuple[object, ...]]


def digest(value: object) -> str:
    """Digest plain data whose `repr` is the same in every run."""
    return blake2b(repr(value).encode(errors="backslashreplace"), digest_size=16).hexdigest()


@cache
def _code_digest() -> str:
    total = blake2b(digest_size=16)
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        total.update(path.read_bytes())
    return total.hexdigest()


def _execute(path: Path, statements: Iterable[Statement]) -> list[Any]:
    """Run statements in one transaction, and return their rows.

    A database that cannot be used has none, and a damaged one is deleted.
    """
    import sqlite3  # A browser has none, and needs none.

    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            database.execute(_TABLE)
            return [row for statement in statements for row in database.execute(*statement)]
    except sqlite3.Error as error:
        # An operational error is a lock, a full disk or a missing permission, and no damage.
        if not isinstance(error, sqlite3.OperationalError):
            with suppress(OSError):
                path.unlink()
        return []


class Store:
    """One section of the database in `folder`; without a folder, results last only as long as the object.

    The database is open only while the section is read or saved, so a process may fork at any other time.
    """

    def __init__(self, folder: Path | None = None, section: str = "") -> None:
        self._folder, self._section = folder, section
        self._used: dict[Hashable, Any] = {}
        self._changed: set[Hashable] = set()
        self._saved: dict[str, bytes] = {}
        if folder and (folder / _FILE).is_file():
            query = "SELECT key, value FROM results WHERE section = ?", (section,)
            self._saved = dict(_execute(folder / _FILE, [query]))

    @staticmethod
    def _row(key: Hashable) -> str:
        return digest((_code_digest(), key))

    def __contains__(self, key: Hashable) -> bool:
        if key not in self._used and self._saved and (content := self._saved.get(self._row(key))):
            # Decompressing verifies a checksum.
            with suppress(zlib.error, TypeError):
                self._used[key] = pickle.loads(zlib.decompress(content))
        return key in self._used

    def __setitem__(self, key: Hashable, value: object) -> None:
        self._used[key] = value
        self._changed.add(key)

    def get(self, key: Hashable) -> Any:
        return self._used[key] if key in self else None

    def fetch(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self:
            self[key] = compute()
        value: T = self._used[key]
        return value

    def save(self) -> None:
        """Keep the results that were used and no others, in one transaction."""
        if self._folder is None:
            return
        if self._changed or len(self._used) < len(self._saved):
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
            _execute(self._folder / _FILE, self._changes())

    def _changes(self) -> Iterator[Statement]:
        rows = {self._row(key): key for key in self._used}
        for row in self._saved.keys() - rows.keys():
            yield "DELETE FROM results WHERE section = ? AND key = ?", (self._section, row)
        for row, key in rows.items():
            if key in self._changed:
                content = zlib.compress(pickle.dumps(self._used[key], PROTOCOL), 1)
                yield "REPLACE INTO results VALUES (?, ?, ?)", (self._section, row, content)
