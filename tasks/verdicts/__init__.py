"""What the results come to, decided once for the page, the summary, the terminal and notifications."""
