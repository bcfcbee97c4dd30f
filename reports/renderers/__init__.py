"""A renderer for each format. They know tables and listings, and nothing of results."""
