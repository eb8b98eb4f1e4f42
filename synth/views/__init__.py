"""How each result reads: its answer in a sentence, its tables, its maps and its curves."""
