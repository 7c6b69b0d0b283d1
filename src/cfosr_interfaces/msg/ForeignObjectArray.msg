# Objects that are new or revised, one entry per real object.
#
# Repeating an object is harmless. A source repeats all that are on the line about once a second, so
# that a late or restarted listener catches up, and sends an empty array while it has no news.

std_msgs/Header header  # When this was known; the belt frame
uint64 sequence         # Counts this source's messages from 1, so that a loss shows; 0 if not counted
ForeignObject[] objects
string[] retracted      # Ids of objects or coal that proved false. Repeated until they would have left the line
Body[] coal             # Lumps of coal, new, revised and repeated like the objects
