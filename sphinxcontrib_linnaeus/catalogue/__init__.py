"""Reads, analyses and relates a whole project. In: a `Request`. Out: a `Catalogue` of plain results.

The algebra is imported only when there is something new to compute.
"""

import functools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..results.catalogue import Catalogue, Placement, Request
from ..results.source import Source
from .store import Store, digest
from .workers import Progress, Workers

if TYPE_CHECKING:
    from .lookup import Searcher

__all__ = ["Progress", "classify", "searcher"]

T = TypeVar("T")


def classify(
    request: Request,
    *,
    cache: Path | None = None,
    workers: int = 1,
    progress: Progress | None = None,
    exhaustive: bool = False,
) -> Catalogue:
    """Answer a request. The answer depends on nothing else; the folder `cache` makes the next one faster.

    If `exhaustive`, every pair goes to a solver, and nothing that the package has worked out beforehand is
    used.
    """

    def compute() -> Catalogue:
        from .assembly import assemble
        from .workspace import Workspace

        workspace = Workspace(Store(cache, "work"), Workers(workers, progress), exhaustive=exhaustive)
        answer = assemble(workspace, request)
        workspace.save()
        return answer

    if cache is None:
        return compute()
    store, topic = Store(cache, "catalogue"), digest(request)
    if topic in store:
        return _load(store, topic, functools.cache(compute))
    answer = compute()
    store[topic] = replace(answer, placements={}, links=(), families=(), edges=()), list(answer.placements)
    for label, placement in answer.placements.items():
        store[topic, "placement", label] = placement
    for part in ("links", "families", "edges"):
        store[topic, part] = getattr(answer, part)
    store.save()
    return answer


def _load(store: Store, topic: str, compute: Callable[[], Catalogue]) -> Catalogue:
    """Return a stored catalogue whose parts are unpickled when they are used, since most pages show few."""
    stored: tuple[Catalogue, list[str]] = store.get(topic)
    rest, labels = stored

    def placement(label: str) -> Placement:
        return store.fetch((topic, "placement", label), lambda: compute().placements[label])

    def part(name: str) -> Sequence[Any]:
        return _LazySequence(lambda: store.fetch((topic, name), lambda: getattr(compute(), name)))

    placements = _LazyMapping(dict.fromkeys(labels), placement)
    return replace(
        rest, placements=placements, links=part("links"), families=part("families"), edges=part("edges")
    )


class _LazyMapping(Mapping[str, T]):
    def __init__(self, keys: Collection[str], load: Callable[[str], T]) -> None:
        self._keys, self._load = keys, load

    def __getitem__(self, key: str) -> T:
        if key not in self._keys:
            raise KeyError(key)
        return self._load(key)

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class _LazySequence(Sequence[T]):
    def __init__(self, load: Callable[[], tuple[T, ...]]) -> None:
        self._load = load

    def __getitem__(self, index: Any) -> Any:
        return self._load()[index]

    def __iter__(self) -> Iterator[T]:
        return iter(self._load())

    def __len__(self) -> int:
        return len(self._load())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._load() == tuple(other)


def searcher(known: Mapping[str, Source]) -> "Searcher":
    """Return what looks sources up among the known algorithms."""
    from .lookup import searcher_of

    return searcher_of(tuple(known.items()))
