"""The name under which ``compiled`` was first documented."""

from solvers.core.jit import compiled as compiled
