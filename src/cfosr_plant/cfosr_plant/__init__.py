"""Services for a running plant: PLC link, live page, recorder, shift reports and calibration."""
