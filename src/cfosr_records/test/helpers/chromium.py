"""A real browser for tests. Importing this skips a test module if Playwright is absent.

Run as a program, it fails if the tests would skip.
"""

import contextlib
import shutil

import pytest

playwright = pytest.importorskip("playwright.sync_api")

PATIENCE = 600_000  # [ms] Only a failure waits this long
PROGRAMS = ("chromium", "chromium-browser", "google-chrome")


@contextlib.contextmanager
def open_browser():
    """Yield a browser, or skip the test."""
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        pytest.skip(f"needs a browser: none of {', '.join(PROGRAMS)} is on PATH")
    with playwright.sync_playwright() as driver:
        try:
            browser = driver.chromium.launch(executable_path=program, timeout=PATIENCE)
        except playwright.Error as error:  # Ubuntu's is only a stub until its snap is installed
            pytest.skip(f"needs a browser: {program} does not start: {error.message[:200]}")
        yield browser


def wait_for_text(locator, text):
    playwright.expect(locator).to_contain_text(text, timeout=PATIENCE)


if __name__ == "__main__":
    with open_browser() as started:
        print("The browser tests use Chromium", started.version)
