"""From image files to patterns: `files` finds them, `formats` decodes, `masks` segments."""
