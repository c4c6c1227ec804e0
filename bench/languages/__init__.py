"""The same classical programs in IQu, Lua, Python and Q#."""
