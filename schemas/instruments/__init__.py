"""Every kind of instrument, and the alarm rules that watch it. Imports no pandas."""
