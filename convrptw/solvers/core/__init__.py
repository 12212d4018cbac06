"""The compiled route core that the heuristics share."""
