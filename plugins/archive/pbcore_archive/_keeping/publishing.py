"""Putting a folder into the archive, whole or not at all, while others do the same.

It takes no lock, since locks are unsafe on a network share and a killed program would leave its
lock behind. All rests on the renaming of a folder, which is atomic there too:

1. The files are written into a hidden folder, which is then renamed as ready.
2. The writer renames every other ready folder back, so that its owner's step 4 fails.
3. It makes sure that the archive still allows this certificate.
4. It renames its folder to the certificate's name. If another has taken it back, it waits for a
   moment, and renames it as ready again.

Of two writers, the one that was ready later therefore either stops the other, or sees its work.
"""

import contextlib
import errno
import os
import random
import shutil
import stat
import time
from collections.abc import Callable, Mapping
from pathlib import Path

UNFINISHED, _READY = ".unfinished-", ".ready-"
_TRIES = 12
_READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH


def publish(target: Path, files: Mapping[str, bytes], check_allowed: Callable[[], None]) -> None:
    """`check_allowed` raises if the archive, as it stands at the last moment, forbids this one."""
    root, token = target.parent, os.urandom(4).hex()
    unfinished, ready = root / (UNFINISHED + token), root / (_READY + token)
    try:
        _write(unfinished, files)
        _take_turns(unfinished, ready, target, check_allowed)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from error
    finally:
        _discard(unfinished, ready)
    _flush_folder(root)


def leftovers(root: Path) -> list[Path]:
    """The folders of issues that were killed, or are under way."""
    return sorted([*root.glob(f"{UNFINISHED}*"), *root.glob(f"{_READY}*")])


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True)
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    for name in files:
        mode = (folder / name).stat().st_mode  # It fails if somebody has tidied the file away.
        with contextlib.suppress(OSError):  # Some shares keep no permissions.
            (folder / name).chmod(mode & _READ_ONLY)
    for inner in {parent for name in files for parent in Path(name).parents}:
        _flush_folder(folder / inner)


def _take_turns(
    unfinished: Path, ready: Path, target: Path, check_allowed: Callable[[], None]
) -> None:
    for attempt in range(1, _TRIES + 1):
        try:
            if unfinished.exists():
                unfinished.rename(ready)
            _take_back_others(ready)
            check_allowed()
            ready.rename(target)
        except OSError as error:
            # Windows refuses for a moment while a virus scanner has a new file open.
            if attempt == _TRIES or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EROFS):
                raise
            time.sleep(random.uniform(0, 0.005 * 2**attempt))
        else:
            return


def _take_back_others(ready: Path) -> None:
    for other in ready.parent.glob(f"{_READY}*"):
        if other != ready:
            with contextlib.suppress(FileNotFoundError):  # Its owner was quicker.
                other.rename(other.with_name(UNFINISHED + other.name.removeprefix(_READY)))


def _discard(unfinished: Path, ready: Path) -> None:
    with contextlib.suppress(OSError):
        ready.rename(unfinished)
    with contextlib.suppress(OSError):
        for path in unfinished.rglob("*"):  # Windows deletes no file that is read-only.
            path.chmod(stat.S_IRWXU)
    shutil.rmtree(unfinished, ignore_errors=True)


def _flush_folder(folder: Path) -> None:
    """So that its entries outlast a power cut. Windows has no way to ask for that."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
