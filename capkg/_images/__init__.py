"""Patterns from files. `load.load_patterns` is the way in, and goes through four steps.

1. `sources` finds what the user means: paths, open files, arrays or images. `files` opens
   folders and archives, and `names` chooses and orders what they hold.
2. `formats` decodes each file into a `picture.Picture`: its stored numbers, and how a viewer
   shows them. `channels` reads colours, and `missing` masks what a file declares as missing.
   `limits` refuses a file whose header asks for too much.
3. `masks` turns pictures into solid and void. `values` keeps them as labels or grey values.
   `levels` tells segmented images, maps of classes or ids, and grey images apart.
4. `stacks` joins slices into volumes, cuts tiles, and drops or masks what is outside.
"""
