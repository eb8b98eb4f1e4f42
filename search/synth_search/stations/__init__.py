"""Where the management stations go, alone or together with links."""
