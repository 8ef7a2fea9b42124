"""``python -m sargent89``."""

from .replication.cli import main

raise SystemExit(main())
