import os
import resource
from contextlib import contextmanager


@contextmanager
def files_limited_to(size):
    """Writes past `size` bytes of any file fail, as they do on a full disk."""
    earlier = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size), earlier[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, earlier)


def locked_as_on_windows(monkeypatch, path):
    """No file can be renamed from or to `path`, as on Windows while a program has it open."""
    replace = os.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(13, "The file is in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


def contents(folder):
    """Each file's bytes by its name. A folder that was left behind fails."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.endswith(("-wal", "-shm"))}
