"""What a project holds before any mathematics is done: its cards, options, macros and labels."""
