"""What ``tuned`` adds to the printed methods. Each ``for_`` module fits the additions to one paper."""
