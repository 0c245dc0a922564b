"""What the library remarks while it works, such as the command that supplies missing data."""

import logging
import threading


class Notices(logging.Handler):
    """Collects the remarks of this thread."""

    def __enter__(self) -> list[str]:
        self._thread = threading.get_ident()
        self._messages: list[str] = []
        logging.getLogger("extval_db").addHandler(self)
        return self._messages

    def __exit__(self, *_: object) -> None:
        logging.getLogger("extval_db").removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._messages.append(record.getMessage())
