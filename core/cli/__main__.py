"""`python -m krigwell.core.cli`, for a checkout or a plugin folder, which have no `krigwell` script."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
