"""Third-party scripts that the site serves itself, so that a page asks nothing of other hosts."""

import filecmp
import shutil
from pathlib import Path

from web.cache import npm_package

MATHJAX = "vendor/mathjax/tex-chtml-full.js"  # relative to the site's _static
MATHJAX_IN_PARTS = "vendor/mathjax/startup.js"


def copy(source: Path, target: Path, *patterns: str) -> None:
    """Copy the files that match the patterns, keeping their paths and skipping unchanged ones."""
    for pattern in patterns:
        for file in source.glob(pattern):
            twin = target / file.relative_to(source)
            if file.is_file() and not (twin.exists() and filecmp.cmp(file, twin)):
                twin.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file, twin)


def install_mathjax(static: Path) -> None:
    """MathJax with all its TeX extensions and fonts, and what its accessibility menu loads."""
    package, target = npm_package("mathjax", "3.2.2"), (static / MATHJAX).parent
    copy(package, target, "LICENSE")
    wanted = ["tex-chtml-full.js", "output/chtml/**/*", "a11y/*", "sre/mathmaps/[be]*.json"]
    wanted += ["startup.js", "core.js", "output/chtml.js", "ui/menu.js", "input/mml.js"]
    wanted += ["input/tex.js", "input/tex/extensions/*"]
    copy(package / "es5", target, *wanted)


def install_thebe(static: Path) -> None:
    """Thebe, for its editor and its link to a kernel, and thebe-lite, for the kernel itself."""
    copy(npm_package("thebe", "0.9.3") / "lib", static / "vendor/thebe", "*.js", "*.LICENSE.txt")
    lite = npm_package("thebe-lite", "0.5.0") / "dist/lib"
    copy(lite, static / "vendor/thebe-lite", "*.min.js", "*.LICENSE.txt", "pypi/*")
    marked = npm_package("marked", "15.0.12")  # Thebe has no Markdown parser for outputs
    copy(marked, static / "vendor/marked", "lib/marked.esm.js", "LICENSE.md")
