"""One thin task per stage: tables in, call a method, tables out."""
