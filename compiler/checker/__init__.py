"""Names and types: what each name refers to, across files, and what type each term has."""
