"""Writing results without losing what was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

FilePath = str | os.PathLike[str]

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(HDF5_SIGNATURE)) == HDF5_SIGNATURE


@contextmanager
def replacing(path: FilePath) -> Iterator[TextIO]:
    """A text file that takes the place of `path` once it is whole, and never that of an atlas."""
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():
        with target.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    target = target.resolve()
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and is_hdf5(target):
        raise ValueError(f"{path} is an HDF5 file, and would be lost: give another name")
    draft = target.with_name(f".omegamap-{os.getpid()}-{target.name[-100:]}")
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
