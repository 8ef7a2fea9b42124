"""``python -m sargent89``."""

from .cli import main

raise SystemExit(main())
