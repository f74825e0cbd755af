"""Display models: from drive values to XYZ."""
