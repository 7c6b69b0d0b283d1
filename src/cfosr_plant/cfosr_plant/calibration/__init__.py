"""Works out a camera's and an encoder's settings from measurements: `cfosr calibrate`."""
