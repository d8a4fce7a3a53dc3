"""Files of shapes. Each format is read into the same entries, from which zones and tasks are then made."""
