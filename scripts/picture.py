"""Takes the README's picture from a run's report. Needs chromium on PATH.

Run: ./cfosr evaluate && scripts/run python scripts/picture.py results/evaluate/report.html
"""

import argparse
import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "run.png"
WIDTH = 1010  # [px] The least at which the headline figures stand in one row
TOP_ONLY = """
    nav, h2, figcaption, section:not(:has(.player)) { display: none; }
    body { padding: 1.2rem 1.2rem 0.1rem; }
    .player { margin: 1.2rem 0 0.8rem; }
"""


def main() -> None:
    """Photograph the headline figures and the top view."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    report = parser.parse_args().report
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.6)
        page.goto(report.resolve().as_uri())
        page.add_style_tag(content=TOP_ONLY)
        page.evaluate("window.dispatchEvent(new Event('resize'))")
        page.locator("body").screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
