"""What a line really did, worked out from its topics alone.

The live page, the `metrics` topic and the shift report all read these accounts.

    serialised messages ─▶ Feed ─▶ Accounts ─▶ figures, and the present state of the line
                                       └─────▶ Journal: every event, kept only for a report
"""
