"""The command line: thin commands over the other packages. Nothing here is for importing."""
