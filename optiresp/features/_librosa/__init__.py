"""Any of librosa's functions as feature sets."""
