"""Problems with several objectives that change over time, QICCA, and measures of a front."""
