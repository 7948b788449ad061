"""An event's state, what is due, the evening run and its log."""
