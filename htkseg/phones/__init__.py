"""What phone symbols stand for: alphabets, phonetic features and nearest neighbours."""
