"""The maintainer's tools, each run as ``python -m web.tools.NAME``."""
