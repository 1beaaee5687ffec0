"""Write a file whole or not at all."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from uasdelivery.model.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    target = Path(path)
    scratch = target.parent / f".{target.stem}.{os.getpid()}{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. "
            "Close it if another program has it open, or choose another place."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_files(folder: PathLike, texts: Mapping[str, str]) -> None:
    """Write UTF-8 files that belong together; none is replaced until all are on disk."""
    with ExitStack() as stack:
        for name, text in texts.items():
            scratch = stack.enter_context(replacing(Path(folder, name)))
            scratch.write_text(text, encoding="utf-8", newline="")


def write_text(path: PathLike, text: str) -> None:
    """Write one UTF-8 file, with its line endings as given."""
    write_files(Path(path).parent, {Path(path).name: text})
