"""Scripts that make the shipped data, measure and check the release. None is installed."""
