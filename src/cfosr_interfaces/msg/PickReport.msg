# How an assignment ended.

uint8 OUTCOME_PICKED=1       # The object is off the belt
uint8 OUTCOME_DECLINED=2     # The arm could not perform it, and did not leave
uint8 OUTCOME_WITHDRAWN=3    # Given up at the allocator's request
uint8 OUTCOME_MISSED=4       # The arm left, but the object or the tool was not at the meeting
uint8 OUTCOME_GRIP_FAILED=5  # The tool met the object and did not lift it
uint8 OUTCOME_FAULT=6        # The arm broke down

uint64 assignment_id
string object_id
uint8 outcome                   # One of OUTCOME_*
string detail                   # The cause of a failure, for people
builtin_interfaces/Time depart  # As measured; as planned for a stage that was not reached
builtin_interfaces/Time meet
builtin_interfaces/Time free
