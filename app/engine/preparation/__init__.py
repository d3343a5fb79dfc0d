"""Works out the calibration and masks that a scene's overrides ask for."""
