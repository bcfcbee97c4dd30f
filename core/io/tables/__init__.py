"""What a table of text means."""
