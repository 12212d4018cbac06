"""Results in forms meant for people."""
