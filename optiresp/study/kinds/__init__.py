"""The three kinds of study. `study/kind.py` says what each must do."""
