"""What runs only on a board: the boot loader, and the layer between core and hardware."""
