"""The bundled font, icons and theme, with their licences."""
