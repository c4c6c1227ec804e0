"""Support for editors: the language server, and grammars for highlighting."""
