# The environment state of OcB-MTAM at one step.
#
# Each matrix is row-major, with a row per arm and a column per object that waits for an arm.

std_msgs/Header header  # The step's time; the belt frame
string[] arms
string[] object_ids
float64[] x             # [m] Per object, belt frame
uint8[] task_class      # Per object (eq. 17): 1 large gangue, 2 small gangue, 3 sundry
uint8[] matching        # Eq. 25: 1 where the arm is idle and can meet an object that is in its zone
uint8[] capacity        # Eq. 26: the priority, or 0 where the arm cannot take the object
float64[] benefit       # Eq. 27: 0 to 1
float64[] value         # Eq. 28: matching * (capacity + benefit)
