"""What reading a run's files can find."""

from dryout.flags import Flag

OPEN_CIRCUIT = Flag(
    "open_circuit",
    "warning",
    "A sensor gave an overload code, a fixed junk value, wild values or under 3.6 mA. Those readings are left out.",
)
OUT_OF_RANGE = Flag("out_of_range", "warning", "Readings that no rig could give are left out.")
STUCK_SENSOR = Flag(
    "stuck_sensor", "warning", "A thermocouple was frozen while it should have moved. That stretch is left out."
)
SPIKE = Flag("spike", "note", "One or two readings left their neighbours and came back. They are left out.")
MISSING_READING = Flag("missing_reading", "note", "Cells of a sensor's column are blank or hold no number.")
DEAD_SENSOR = Flag("dead_sensor", "warning", "A sensor has no valid reading in the whole run.")
OUTSIDE_CALIBRATION = Flag(
    "outside_calibration", "warning", "Readings lie beyond a calibration table, whose end was extended to them."
)
FAST_PULSES = Flag(
    "fast_pulses", "warning", "A flow meter's pulses come too fast for the logger, so the flow may read low."
)
GAP = Flag("gap", "warning", "A file has no rows for part of the run. Nothing is filled in.")
TIME_BACKWARDS = Flag("time_backwards", "warning", "Rows whose time runs backwards are left out.")
CLOCK_CHANGE = Flag("clock_change", "note", "The clock jumped by one hour, which was taken for daylight saving.")
COARSE_CLOCK = Flag("coarse_clock", "note", "Rows that share one time are spread evenly over the clock's tick.")
SKIPPED_LINES = Flag("skipped_lines", "note", "Lines without a time, or with too many fields, are left out.")
UNREAD_NUMBERS = Flag("unread_numbers", "note", "A file holds numbers that are in no channel.")
STRAY_MATRIX = Flag("stray_matrix", "warning", "A matrix that is unlike the others in its MATLAB file is left out.")
CUT_SHORT = Flag("cut_short", "note", "A file ends in the middle of a row or segment, which is left out.")
ASSUMED_SECONDS = Flag("assumed_seconds", "note", "A column of times has no unit, and was read as seconds.")
AMBIGUOUS_DATE = Flag("ambiguous_date", "note", "The date reads in more than one way. Only the run's date is unknown.")
ASSUMED_ALIGNMENT = Flag(
    "assumed_alignment", "warning", "Files with elapsed times alone were taken to start at the same moment."
)
JOINED = Flag("joined", "note", "Separate recordings, such as one for each step, were joined into one run.")
TYPED_READINGS = Flag("typed_readings", "note", "Each entry of a sparse sheet was held until the next.")
ROW_PER_STEP = Flag("row_per_step", "note", "The log has no clock, so each row was taken for one steady step.")
LATE_ENTRY = Flag("late_entry", "warning", "A typed entry raises the power after the log has ended.")
UNUSED_FILE = Flag("unused_file", "note", "No sensor reads a file of the run, or a key of `[files]` fits none.")
IGNORED_KEY = Flag(
    "ignored_key", "warning", "A key of the rig file would change the readings, but could not be applied."
)
UNNEEDED_KEY = Flag("unneeded_key", "note", "A key of the rig file has no effect on this run's files.")
