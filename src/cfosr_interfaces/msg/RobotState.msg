# One arm's account of itself. It holds all that a restarted allocator needs.

uint8 STATUS_IDLE=1   # At rest and ready
uint8 STATUS_BUSY=2   # Moving; ready again at free_at
uint8 STATUS_FAULT=3  # Takes no work

string name                      # The arm's name in the line file
uint8 status                     # One of STATUS_*
builtin_interfaces/Time free_at  # While busy: when the present motion ends
Assignment[] queue               # Accepted and not ended, in order of departure
PickReport[] reports             # Ended within about the last second
string[] removed                 # Ids of the latest objects that it took off the belt, up to 100
bool follows_belt                # It corrects a pick from the belt's travel, and takes revisions of it
Place place                      # From where the queue starts
