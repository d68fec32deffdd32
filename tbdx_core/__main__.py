"""`python -m tbdx_core` is the same as `tbdx`."""

import sys

from tbdx_core.cli import main

sys.exit(main())
