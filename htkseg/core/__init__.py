"""Small value types and errors. Nothing here imports the rest of htkseg."""
