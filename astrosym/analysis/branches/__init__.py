"""`branch`: bumps and waves along a parameter, and the points at which they change."""
