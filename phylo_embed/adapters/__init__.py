"""Files and library objects in, `Tree` out, and back. DendroPy and ete3 are the parsers."""
