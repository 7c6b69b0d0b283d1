"""What a line leaves on record: flows, rosbags, counts, results and their reports."""
