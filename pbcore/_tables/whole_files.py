"""Output files, which appear whole or not at all."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path

from pbcore._kernel.mistakes import refusal
from pbcore._tables import earlier_files

_IS_AN_INPUT = "the job reads this file, so it is not overwritten; choose another name"
_RESERVED: ContextVar[tuple[Path, ...]] = ContextVar("reserved", default=())


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that cannot be a file, or that would replace one of the job's inputs."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        reason = _IS_AN_INPUT
    elif path.exists() and not path.is_file():
        reason = "this is not a plain file; name a file to write"
    elif not path.parent.is_dir():
        reason = f'there is no folder "{path.parent}"; make it first'
    else:
        return
    raise refusal(str(path), reason)


def try_target(path: Path) -> None:
    """Raise the OSError that writing would meet, as for a file that is open in Excel."""
    with naming(path):
        if path.exists():
            path.open("r+b").close()
        draft = _draft(real_path(path))
        draft.touch(exist_ok=False)
        draft.unlink()


@contextlib.contextmanager
def reserving(targets: Iterable[Path]) -> Iterator[None]:
    """Within the block, a job that reads one of these outputs is refused there and then."""
    token = _RESERVED.set(tuple(path for path in targets if path.exists()))
    try:
        yield
    finally:
        _RESERVED.reset(token)


def check_not_reserved(source: Path) -> None:
    for target in _RESERVED.get():
        check_target(target, [source])


def write_whole(
    path: Path, chunks: Iterable[bytes], inputs: Iterable[Path] = (), author: str = ""
) -> Path | None:
    """Write beside `path`, then swap: a full disk or a kill leaves the earlier file as it was.

    An earlier file that this `author` did not write is kept, under the name that is returned.
    """
    check_target(path, inputs)
    target = real_path(path)
    draft = _draft(target)
    try:
        with naming(path):
            with draft.open("xb") as stream:
                if target.exists():
                    _copy_permissions(target, draft)
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            earlier_files.mark(draft, author)
            if earlier_files.would_be_lost(target, draft, author):
                return _swap_and_keep(target, draft)
            draft.replace(target)
            return None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _swap_and_keep(target: Path, draft: Path) -> Path:
    """The earlier file is copied, not renamed, so that its name is never without a file."""
    import shutil

    kept = earlier_files.spare_name(target)
    try:
        with target.open("rb") as earlier, kept.open("wb") as copy:
            shutil.copyfileobj(earlier, copy)
            copy.flush()
            os.fsync(copy.fileno())
        _copy_permissions(target, kept)
        with contextlib.suppress(OSError):
            os.utime(kept, ns=(target.stat().st_mtime_ns,) * 2)
        draft.replace(target)
    except BaseException:
        if draft.exists():  # Nothing was replaced.
            kept.unlink()
        raise
    return kept


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """An error names the user's file, not a draft or a scratch file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error


def real_path(path: Path) -> Path:
    """Unlike `Path.resolve`, this bears a link that leads to itself."""
    return Path(os.path.realpath(path))


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")


def _copy_permissions(earlier: Path, draft: Path) -> None:
    """As far as this user and this file system allow."""
    import shutil  # With its archive formats, it is slow to load.

    if hasattr(os, "chown"):
        status = earlier.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
        with contextlib.suppress(OSError):
            shutil.copystat(earlier, draft)
