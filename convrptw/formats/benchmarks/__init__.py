"""The text formats of the public benchmark instances and their solutions."""
