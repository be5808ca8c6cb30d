"""Many files' readings to one screened series for each instrument."""
