"""Tables: CSV, TSV and xlsx, as lists or as matrices."""
