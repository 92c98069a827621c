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
