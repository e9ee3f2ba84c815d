"""XPP's `.ode` files: text -> lines -> statements -> one program of arithmetic -> machine code."""
