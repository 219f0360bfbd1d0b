"""What a trained model holds, its file, and finding one by name."""
