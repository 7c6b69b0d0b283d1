"""Self-contained HTML pages for runs and studies.

Matplotlib is slow to import, so its charts are apart, in ``cfosr_records.reports.charts``.
"""

from cfosr_records.reports.blocks import Badge, Block, Bullets, Code, Headline, Note, Section, Table
from cfosr_records.reports.page import Page

__all__ = ["Badge", "Block", "Bullets", "Code", "Headline", "Note", "Page", "Section", "Table"]
