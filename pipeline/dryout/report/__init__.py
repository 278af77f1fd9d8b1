"""Pages, figures and tables for people. Everything here returns bytes or text; the store writes them."""
