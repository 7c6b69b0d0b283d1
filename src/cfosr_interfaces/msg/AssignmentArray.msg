# The allocator's orders of one step. Sent every step, empty or not.

std_msgs/Header header    # The step's time; the belt frame
uint64 sequence           # Counts the allocator's steps from 1, so that a loss shows
Assignment[] assignments  # New ones, and those that their arm has not echoed yet
uint64[] withdrawn        # Ids to give up, unless the tool has already met the object. Apply first
