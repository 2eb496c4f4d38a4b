"""The files of research actigraphs, which have a row for each epoch."""
