"""`iquvm repl`: what each entry means, and the line editor."""
