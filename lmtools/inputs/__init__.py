"""From what the user names to what is read: the files of a folder, which of them count, and their passages."""
