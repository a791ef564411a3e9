"""The public functions, in a file named for each command. They alone read `Settings`."""
