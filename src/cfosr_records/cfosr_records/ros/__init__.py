"""What nodes publish for viewers and write to rosbags, in a simulation and on a plant."""
