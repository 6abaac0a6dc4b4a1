"""One thing that a view has asked the worker for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from fem_engine.errors import HatfieldError
from fem_gui.document.computed import Computed
from fem_gui.jobs.runner import Job

_Answer = TypeVar("_Answer")


class Request(Generic[_Answer]):
    """Asking again with the same arguments does nothing. The last answer is kept until the next one comes."""

    def __init__(self, computed: Computed, task: Callable[..., _Answer], on_change: Callable[[], Any]) -> None:
        self._computed, self._task, self._on_change = computed, task, on_change
        self._topic = f"{task.__name__} {id(self)}"
        self._asked: Any = None
        self.answer: _Answer | None = None
        self.arguments: tuple[Any, ...] = ()
        """Those that gave the answer."""
        self.error: HatfieldError | None = None
        computed.document.opened.connect(self.forget)
        computed.solved.connect(self._allow_retry)

    @property
    def is_pending(self) -> bool:
        return self._computed.runner.is_working_on(self._topic)

    def ask(self, *arguments: Any) -> None:
        model = self._computed.model
        if (asked := (arguments, model and model.key)) != self._asked:
            self._asked = asked
            done, failed = (
                (lambda answer: self._end(arguments, answer, None)),
                (lambda e: self._end(arguments, None, e)),
            )
            self._computed.runner.submit(Job(self._topic, self._task, arguments, done, failed))

    def withdraw(self) -> None:
        if self.is_pending:
            self._asked = None
            self._computed.runner.withdraw(self._topic)

    def forget(self) -> None:
        self.withdraw()
        self._asked = self.answer = self.error = None
        self.arguments = ()

    def _allow_retry(self) -> None:
        """What was cancelled is not asked for again until something has been solved."""
        if self._asked and self._asked[0] != self.arguments and not self.is_pending:
            self._asked = None

    def _end(self, arguments: tuple[Any, ...], answer: _Answer | None, error: HatfieldError | None) -> None:
        self.arguments, self.answer, self.error = arguments, answer, error
        self._on_change()
