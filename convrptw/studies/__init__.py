"""The paper's study and our own: which sweeps they run, and what their pages say."""
