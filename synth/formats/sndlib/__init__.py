"""SNDlib networks, in the native text form and in XML."""
