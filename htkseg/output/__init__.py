"""The result folder, and keeping the user's files in it safe."""
