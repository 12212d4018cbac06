"""This part turns a command line and the files in conf/ into a checked `Config` of plain values.

It uses Hydra's terms. A *group* is a folder of conf/, such as `solver`, from which one file is
chosen. An *override* is a `KEY=VALUE` on the command line. An *interpolation*, such as
`${ts.alpha}`, is a value that refers to another. `composition.py` is the way in.
"""
