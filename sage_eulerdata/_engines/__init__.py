"""The engines: functions of plain data that validate nothing and keep no user-visible state."""
