"""Everything that touches Java: the server, the Java broker and the links to it."""
