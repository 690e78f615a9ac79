"""In: polynomial equations and a budget. Out: the branches of their rational solutions."""
