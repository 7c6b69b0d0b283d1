# A bag, wire or piece of wood that no arm is going to catch. Sent once per object.
#
# This is advice for the plant's control system, not a safety function.

std_msgs/Header header  # When it was raised; the belt frame
ForeignObject object
float64 x               # [m] Where it is now, belt frame
float64 time_left       # [s] Until it passes the line file's alert.stop_before, at the present speed
string reason           # For people
