"""Share this name between our package and a user's module."""

from skyalloc.name_clashes import share_name

share_name("solvers")
