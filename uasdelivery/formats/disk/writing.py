"""Write a file whole or not at all."""

import errno
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from uasdelivery.model.errors import InputError

PathLike = str | os.PathLike[str]

NO_SPACE = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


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
        raise _refusal(target, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def require_writable(path: Path, *, folder: bool = False) -> None:
    """Refuse a place where a file, or a `folder` of files, could not be written."""
    home = path if folder else path.parent
    try:
        nearest = next(p for p in (home, *home.parents) if p.is_symlink() or p.exists())
        if not nearest.is_dir():
            raise InputError(f"Cannot write in {home}: {nearest} is a file. Choose a folder.")
        if not folder and path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Choose another place.")
        TemporaryFile(dir=nearest).close()
        if not folder and path.exists() and os.name == "nt":
            path.open("r+b").close()  # Windows cannot replace a file that Excel has open.
    except OSError as error:
        raise _refusal(path, error) from None


def write_files(folder: PathLike, files: Mapping[str, str | bytes]) -> None:
    """Write files that belong together, text as UTF-8; none is replaced until all are on disk."""
    with ExitStack() as stack:
        for name, content in files.items():
            require_writable(path := Path(folder, name))
            scratch = stack.enter_context(replacing(path))
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_text(path: PathLike, text: str) -> None:
    """Write one UTF-8 file, with its line endings as given."""
    write_files(Path(path).parent, {Path(path).name: text})


def _refusal(path: Path, error: OSError) -> InputError:
    full = error.errno in NO_SPACE
    remedy = "Free some space" if full else "Close it if another program has it open"
    return InputError(
        f"Cannot write {path}: {error.strerror or error}. {remedy}, or choose another place."
    )
