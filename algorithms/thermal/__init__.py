"""Long-wave infrared: temperature, emissivity and the blackbody mask."""
