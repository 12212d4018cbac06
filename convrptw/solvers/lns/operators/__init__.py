"""The operators of the LNS, each of which edits the working plan within one iteration."""
