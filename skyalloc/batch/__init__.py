"""Run many allocators on many instances and seeds, and say which is better and how sure that is.

A study goes through ``read``, ``run`` (on ``workers``), ``store``, ``judge`` and ``report``, and ``session``
takes it through them. Imports run one way:

    session -> report -> judge -> store
            -> run -> read -> store
                   -> workers
"""
