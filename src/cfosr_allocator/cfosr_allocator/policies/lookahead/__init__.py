"""The default policy: it plans all arms together, over the objects in sight.

``timetable`` turns the timing model into tables, ``routes`` times sequences of picks on them,
``beam`` searches combinations of routes, ``prices`` learns what an arm's time is worth, and
``dispatch`` orders the picks that cannot wait. ``policy`` joins them and bounds the work.
"""

from cfosr_allocator.policies.lookahead.policy import Lookahead

__all__ = ["Lookahead"]
