"""The shapes of answers, and checking an answer."""
