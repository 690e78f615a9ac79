"""Results that only save time, kept by the digest of what they were computed from.

A result that is missing, damaged or from another version of this package is computed again.
"""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from sqlite3 import Connection

#: Not the highest, since the Python in a reader's browser may be older than that of the build.
PROTOCOL = 5
_FILE = "results.sqlite"
_TABLE = "CREATE TABLE IF NOT EXISTS results (section TEXT, key TEXT, value BLOB, PRIMARY KEY (section, key))"

T = TypeVar("T")


def digest(value: object) -> str:
    """Digest plain data whose `repr` is the same in every run."""
    return blake2b(repr(value).encode(errors="backslashreplace"), digest_size=16).hexdigest()


@cache
def _code_digest() -> str:
    total = blake2b(digest_size=16)
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        total.update(path.read_bytes())
    return total.hexdigest()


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
            with self._database(folder) as database:
                self._saved = dict(
                    database.execute("SELECT key, value FROM results WHERE section = ?", [section])
                )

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
        rows = {self._row(key): key for key in self._used}
        unused = [(self._section, row) for row in self._saved if row not in rows]
        new = (
            (self._section, row, zlib.compress(pickle.dumps(self._used[key], PROTOCOL), 1))
            for row, key in rows.items()
            if key in self._changed
        )
        if unused or self._changed:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
            with self._database(self._folder) as database:
                database.executemany("DELETE FROM results WHERE section = ? AND key = ?", unused)
                database.executemany("REPLACE INTO results VALUES (?, ?, ?)", new)

    @staticmethod
    @contextmanager
    def _database(folder: Path) -> Iterator[Connection]:
        """Open the database.

        A damaged one is deleted, and one that cannot be opened stands as an empty one.
        """
        import sqlite3  # A browser has none, and needs none.

        def connect(path: Path | str) -> Connection:
            database = sqlite3.connect(path)
            try:
                database.execute("PRAGMA synchronous = OFF")
                database.execute(_TABLE)
            except sqlite3.Error:
                database.close()
                raise
            return database

        def discard(error: sqlite3.Error) -> None:
            # An operational error is a lock, a full disk or a missing permission, and no damage.
            if not isinstance(error, sqlite3.OperationalError):
                with suppress(OSError):
                    (folder / _FILE).unlink()

        try:
            database = connect(folder / _FILE)
        except sqlite3.Error as error:
            discard(error)
            database = connect(":memory:")
        try:
            with closing(database), database:
                yield database
        except sqlite3.Error as error:
            discard(error)
