"""Observer metamerism: displays that measure the same, and how to make them look the same."""
