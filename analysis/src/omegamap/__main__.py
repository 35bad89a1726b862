"""`python -m omegamap` is `omegamap-report`, for a checkout that is not installed."""

import sys

from omegamap._report.command import main

sys.exit(main())
