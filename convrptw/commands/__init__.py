"""Each module here is one subcommand. It reads the options, and calls the parts below it.

`cli.py` imports the module by the subcommand's name, and calls its `main(argv)`.
"""
