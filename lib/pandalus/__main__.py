"""``python -m pandalus``."""

from pandalus.cli import main

raise SystemExit(main())
