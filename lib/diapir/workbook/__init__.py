"""Running chapters, saving their figures and numbers, and the scorecard."""
