"""Lists that blocks add to and rules read, which therefore know who has read them.

A modeller's rule that reads one as it is declared must wait until it is complete. An entry that
comes after any other reading makes the reader start again.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any

# The component whose rule is running, and whether it is being declared.
_running: ContextVar[tuple[Any, bool] | None] = ContextVar("running", default=None)


class NotYet(BaseException):
    """The rule reads something incomplete. It passes through the rule's own `except Exception`."""


@contextmanager
def running(component: Any, declaring: bool = False) -> Iterator[None]:
    token = _running.set((component, declaring))
    try:
        yield
    finally:
        _running.reset(token)


def in_rule() -> bool:
    return _running.get() is not None


def _reading(method: Any) -> Any:
    @wraps(method)
    def read(self: Any, *arguments: Any) -> Any:
        if now := _running.get():
            component, declaring = now
            if declaring:
                raise NotYet
            if not any(each is component for each in self.readers):
                self.readers = (*self.readers, component)
        return method(self, *arguments)

    return read


def _writing(method: Any) -> Any:
    def write(self: Any, *arguments: Any) -> Any:
        for component in self.readers:
            component.forget()
        self.readers = ()
        return method(self, *arguments)

    return write


class Register(list[Any]):
    readers: tuple[Any, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        # Filling a copy is no news to its readers, so they come last.
        return Register, (), (list.copy(self), self.readers)

    def __setstate__(self, state: tuple[Any, Any]) -> None:
        list.extend(self, state[0])
        self.readers = state[1]


class Table(dict[str, Any]):
    """With `default`, an entry that is missing is made by calling it."""

    readers: tuple[Any, ...] = ()

    def __init__(self, default: Callable[[], Any] | None = None) -> None:
        self.default = default

    def __missing__(self, key: str) -> Any:
        if self.default is None:
            self.get(key)
            raise KeyError(key)
        return dict.setdefault(self, key, self.default())

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self.default,), (dict(dict.items(self)), self.readers)

    def __setstate__(self, state: tuple[Any, Any]) -> None:
        dict.update(self, state[0])
        self.readers = state[1]


for _kind, _guard, _names in (
    (Register, _reading, "__iter__ __len__ __getitem__ __contains__ __add__ __reversed__ copy"),
    (Register, _writing, "append extend insert remove pop clear __iadd__ __setitem__ __delitem__"),
    (Table, _reading, "__iter__ __len__ __contains__ get keys values items"),
    (Table, _writing, "__setitem__ __delitem__ pop update clear"),
):
    for _name in _names.split():
        setattr(_kind, _name, _guard(getattr(_kind, _name)))
