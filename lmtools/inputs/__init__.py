"""From the paths that the user gives to passages: listing folders, choosing their files, and reading each."""
