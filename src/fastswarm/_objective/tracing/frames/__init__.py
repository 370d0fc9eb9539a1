"""The parts of labelled.py. Imported only if the user has imported pandas."""
