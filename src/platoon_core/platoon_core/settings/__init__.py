"""Every setting: how it is declared, its units, and the scenario that holds them all."""
