"""From presets, tables and functions to the solver's `Scores`."""
