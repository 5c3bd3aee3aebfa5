"""Tables as consoles, scripts, Markdown and LaTeX print them."""
