"""Dialogs and menus, which lie over the window and take all input while they are open."""
