"""The report of one run. Every run writes it, so it does without Matplotlib."""

from cfosr_records.reports.run.overview import run_page

__all__ = ["run_page"]
