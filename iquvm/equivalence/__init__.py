"""Whether two circuits, or two programs, agree."""
