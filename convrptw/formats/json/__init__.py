"""Our own JSON formats for instances and solutions."""
