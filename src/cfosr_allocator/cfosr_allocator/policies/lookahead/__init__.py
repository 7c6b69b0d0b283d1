"""The default policy: it plans all arms together, over the objects in sight.

``timetable`` turns the timing model into tables, and ``routes`` times sequences of picks on them.
``merit`` says how good a route is, with ``prices`` for the time that it takes from later objects.
``beam`` searches combinations of routes, and ``pruning`` keeps it varied. ``dispatch`` orders the
picks that cannot wait. ``policy`` joins them, and bounds the work.
"""

from cfosr_allocator.policies.lookahead.policy import Lookahead

__all__ = ["Lookahead"]
