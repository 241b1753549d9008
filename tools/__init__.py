"""What builds the book, its PDF and its course pack. None of it is installed."""
