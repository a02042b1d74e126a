"""Text, pictures and files on their way to the user."""
