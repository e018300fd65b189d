"""Pictures. They need no display, and use colours that colour-blind readers can tell apart."""
