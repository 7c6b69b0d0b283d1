# One timed pick. An arm acts on an id once, so repeating an assignment is harmless.

uint64 id                       # Never reused, even by a restarted allocator
string arm                      # The arm's name in the line file
ForeignObject object
builtin_interfaces/Time depart  # When to leave `start`
builtin_interfaces/Time meet    # When to be above the object, moving with it
builtin_interfaces/Time free    # When to be at `drop`, with the object released
float64 x                       # [m] Where to meet, belt frame; y and yaw are the object's
float64 belt_speed              # [m/s] The speed that these times assume
uint32 revision                 # Raised when the pick is re-timed; only for an arm that follows the belt
Place start                     # From where the arm leaves
Place drop                      # Where to release
Grip grip                       # For an arm with a `gripper`. With a gap of 0: the object's yaw, and the full lift
float64 load_height             # [m] The top of the tallest body near the arm's ways; 0 if not known
