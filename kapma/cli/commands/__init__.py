"""A module for each verb. It reads the flags, calls a job, and writes the report."""
