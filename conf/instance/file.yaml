# An instance file; its format is recognised by content.
_target_: convrptw.formats.reading.read
path: ???
encoding: null  # the code page of a file that is not Unicode, such as cp1250
