"""The page on which the user checks and corrects boundaries."""
